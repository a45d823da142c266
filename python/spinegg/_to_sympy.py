"""From the text of a result to a SymPy expression, with the objects that `_from_sympy` named."""

import re
from collections.abc import Collection, Mapping
from typing import Any

import sympy
from sympy.core.function import AppliedUndef

from ._from_sympy import BOLD, BRACKETS


def parsed(text: str, objects: Mapping[str, Any], noncommuting: Collection[str]) -> Any:
    """A name that is not among the objects gives a new symbol or function."""

    def assumptions(name: str) -> dict[str, bool]:
        return {"commutative": False} if name in noncommuting else {}

    def symbol(name: str) -> Any:
        known = objects.get(name)
        return known if isinstance(known, sympy.Basic) else sympy.Symbol(name, **assumptions(name))

    def function(name: str) -> Any:
        known = objects.get(name)
        return known if isinstance(known, type) else sympy.Function(name, **assumptions(name))

    return sympy.sympify(text, locals={"Symbol": symbol, "Function": function})


def with_numbered_legs(expression: Any) -> Any:
    """With `ab(1,2)` for `ab(k1,2)`. A label is printed as a name if that name stands anywhere else, as in `f(k1)`."""

    def numbered(label: Any) -> Any:
        if isinstance(label, AppliedUndef) and label.func.__name__ == BOLD:
            return label.func(*map(numbered, label.args))
        found = type(label) is sympy.Symbol and re.fullmatch(r"k(0|[1-9][0-9]*)", label.name)
        return sympy.Integer(found[1]) if found else label

    brackets = (call for call in expression.atoms(AppliedUndef) if call.func.__name__ in BRACKETS)
    changed = {call: new for call in brackets if (new := call.func(*map(numbered, call.args))) != call}
    return expression.xreplace(changed)


def with_floats(expression: Any, floats: Mapping[Any, Any]) -> Any:
    """With these `Float`s in place of their fractions, but not in labels, exponents or arguments."""
    if not floats:
        return expression
    if expression.is_Rational and abs(expression) in floats:
        return sympy.sign(expression) * floats[abs(expression)]
    if type(expression) in (sympy.Add, sympy.Mul):
        return expression.func(*(with_floats(part, floats) for part in expression.args))
    if type(expression) is sympy.Pow and expression.exp.is_Integer:
        return with_floats(expression.base, floats) ** expression.exp
    return expression
