"""SymPy's objects come back as they went in, or are refused."""

import contextlib
import pickle
from pathlib import Path

import pytest
import sympy
from sympy import Dummy, Float, Function, Rational, Symbol
from sympy.physics.quantum import Operator

import spinegg

ab, sb, f = Function("ab"), Function("sb"), Function("f")
x, y = sympy.symbols("x y")
A, B = sympy.symbols("A B", commutative=False)
LONG, SHORT = ab(1, 2) * ab(3, 4) + ab(1, 4) * ab(2, 3), ab(1, 3) * ab(2, 4)
#: Names that SymPy, Python or spinegg has a meaning for, and names that a text would change.
NAMES = [
    *("N", "S", "Li", "gamma", "I", "E", "pi", "Pi", "beta", "lambda", "log", "sqrt", "Rational", "Function"),
    *("Conj", "CyclicSum", "EpsPlus", "Bold", "Spa2", "Spab", "Sm", "Gamma5", "d", "e_", "i_", "g_", "tr", "s", "s_12"),
    *("mu", "eps", "ab12", "eta_1", "θ", "π", "𝑖", "x²", "\\alpha", "x_{1,2}", "x'", 'a"b', "a b", "a#b", "a;b", "1", "[x]", ""),
]


class Shifted(sympy.Function):
    """A function of the user's that is a class."""


def comes_back(factor, **options):
    return spinegg.simplify(factor * LONG, **options).to_sympy() == factor * SHORT


@pytest.mark.parametrize("name", NAMES)
def test_a_name_means_nothing(name):
    assert comes_back(Symbol(name) ** 2)
    assert comes_back(Function(name)(x) * Function(name)(1, 2) * Symbol(name))
    assert not spinegg.equal(Symbol(name) * sympy.I * sympy.E, sympy.pi * sympy.I * sympy.E)


@pytest.mark.parametrize("name", NAMES)
def test_what_does_not_commute_keeps_its_order_under_any_name(name):
    matrix, function = Symbol(name, commutative=False), Function(name, commutative=False)
    for first, second in ((matrix, B), (function(x), function(y))):
        commutator = (first * second - second * first) * sympy.gamma(x)
        assert sympy.expand(spinegg.simplify(commutator * LONG).to_sympy() - commutator * SHORT) == 0
        assert not spinegg.equal(commutator * LONG, 0)


@pytest.mark.parametrize(
    "factor",
    [
        sympy.IndexedBase("c")[1, x],
        Dummy("x") * Dummy("x") ** 2 * x,
        Symbol("x", positive=True) / x,
        Function("f", real=True)(x) / f(x),
        sympy.gamma(x) / Function("gamma")(x) * sympy.log(x) / Function("log")(x),
        sympy.E * Symbol("E") ** 2 * sympy.pi * Symbol("pi") ** 2 * sympy.EulerGamma,
        Symbol("a b") / Symbol("a_b") * Symbol("x_1") / Symbol("x_{1}"),
        Float("0.1") * f(Float(2)) / f(2) * x ** Float("0.5"),
        Float("-1.23456789012345678901234567890", 30),
        Float(0.1 + 0.2),
        sympy.Derivative(f(x), x) * sympy.Integral(f(x), (x, 0, sympy.oo)) * sympy.Sum(x**y, (y, 0, 3)),
        sympy.Piecewise((x, x > 0), (y, True)) * sympy.hyper([1], [2], x) * sympy.Max(x, y),
        sympy.polylog(2, 1 - x) * sympy.exp(sympy.I * x) * sympy.conjugate(ab(1, 2)) * f(sympy.oo) * f(),
        x**y * x ** Rational(1, 3) / sympy.sqrt(y) ** 3 * sb(1, 2) ** Rational(1, 3) * (-1) ** y,
        Shifted(x) * f(Symbol("k1")) * Symbol("p1"),
        A * B**2 * A**-1 * sympy.exp(B) * f(A * B) * Operator("H"),
    ],
    ids=str,
)
def test_an_object_comes_back(factor):
    assert comes_back(factor)
    result = pickle.loads(pickle.dumps(spinegg.simplify(factor * LONG)))
    assert result.to_sympy() == factor * SHORT and spinegg.equal(result, factor * LONG)


def test_no_function_of_sympys_is_taken_for_another():
    calls = []
    for function in vars(sympy).values():
        if isinstance(function, sympy.FunctionClass) and issubclass(function, sympy.Function) and function.nargs == {1}:
            with contextlib.suppress(TypeError, ValueError):
                calls.append(function(x))
    assert len(calls) > 50 and comes_back(sympy.Mul(*calls))


def test_brackets_are_understood_in_arguments_and_under_other_names():
    assert spinegg.equal(f(LONG), f(SHORT))
    assert comes_back(Float("0.5"), legs=5) and spinegg.equal(Float("0.5") * LONG, SHORT / 2)
    angle, p, bold = Function("angle"), Symbol("p", real=True), Function("Bold")(3)
    assert spinegg.simplify(angle(1, 2) + angle(2, 1), alias={"angle": "Spa2"}).to_sympy() == 0
    assert spinegg.simplify(ab(1, p) - ab(p, 1) + ab(1, bold)).to_sympy() == 2 * ab(1, p) + ab(1, bold)
    assert spinegg.equal(x * LONG, "x*<13><24>")


def test_a_text_keeps_the_order_that_the_keyword_asks_for():
    result = spinegg.simplify("(A*B - B*A)*ab(1,2)", noncommuting="A,B")
    assert result.to_sympy() == (A * B - B * A) * ab(1, 2)


@pytest.mark.parametrize(
    "expression",
    [sympy.oo * LONG, LONG + sympy.Order(x), sympy.Eq(LONG, SHORT), sympy.MatrixSymbol("M", 2, 2) * LONG, sympy.ImmutableMatrix([LONG])],
    ids=str,
)
def test_what_is_no_finite_scalar_is_refused(expression):
    with pytest.raises(ValueError, match="no finite scalar"):
        spinegg.simplify(expression)


def test_a_result_that_an_earlier_release_pickled_opens():
    result = pickle.loads((Path(__file__).resolve().parents[2] / "tests/samples/v1/result.pickle").read_bytes())
    assert result.to_sympy() == Symbol("m", positive=True) * f(Symbol("f")) * SHORT
