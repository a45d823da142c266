"""From a SymPy expression to a text.

The tree is walked, since SymPy's own text loses what an object is. Arithmetic and brackets are written out. Any other
object gets a name that no other has, by which `_to_sympy` finds it again.
"""

import re
import unicodedata
from collections.abc import Iterable
from typing import Any

import sympy
from sympy.core.function import AppliedUndef

BRACKETS = ("ab", "sb")
#: The mark of a massive label, as in `ab(Bold(3), 1)`.
BOLD = "Bold"
#: Names that have a meaning even in quotes.
RESERVED = re.compile("ab|sb|Bold|pi|Sp[ab][ab2]")
#: Names that `--noncommuting` takes for nothing else, as it would take `d` for a metric.
MATRIX = re.compile("[A-Za-ce-z][0-9]*")
#: The reader leaves these alone inside a quoted name.
PUNCTUATION = "_{}()[],.+-*/^\\"
#: How much of an object's text goes into its name.
LONGEST_NAME = 60
#: Sums and products of these do not obey the rules of numbers: oo - oo is not 0.
NOT_NUMBERS = (type(sympy.oo), type(-sympy.oo), type(sympy.zoo), type(sympy.nan), sympy.Order, sympy.AccumBounds)


class Writer:
    """Writes expressions that share their names."""

    def __init__(self, aliases: Iterable[str]) -> None:
        #: The symbol, function or other object that each name stands for.
        self.objects: dict[str, Any] = {}
        #: The names that keep their order, as `--noncommuting` takes them.
        self.noncommuting: list[str] = []
        self.has_named_legs = False
        self._aliases = set(aliases)
        self._names: dict[tuple[Any, bool], str] = {}
        self._rationals: set[Any] = set()
        self._floats: dict[Any, Any] = {}
        self._calls_open = 0

    def floats(self) -> tuple[tuple[Any, Any], ...]:
        """Each decimal fraction that was written only for a `Float`, with that `Float`."""
        return tuple(pair for pair in self._floats.items() if pair[0] not in self._rationals)

    def text(self, node: Any) -> str:
        if not isinstance(node, sympy.Expr) or not node.is_scalar or isinstance(node, NOT_NUMBERS):
            raise ValueError(f"{node} is no finite scalar, so it cannot be simplified")
        if type(node) is sympy.Add:
            return " + ".join(map(self.text, node.args))
        if type(node) is sympy.Mul:
            return "*".join(map(self._factor, node.args))
        if type(node) is sympy.Pow:
            return self._power(node)
        if node.is_Rational:
            self._rationals.add(abs(node))
            return str(node)
        if node.is_Float and not self._calls_open:
            return self._float(node)
        if node is sympy.I or isinstance(node, sympy.NumberSymbol):
            return str(node)
        if isinstance(node, sympy.Function) and node.args and all(map(_is_argument, node.args)):
            return self._call(node)
        return self._symbol(node)

    def _factor(self, node: Any) -> str:
        text = self.text(node)
        is_compound = type(node) in (sympy.Add, sympy.Mul) or node.is_Number and not text.isdigit()
        return f"({text})" if is_compound else text

    def _power(self, node: Any) -> str:
        base, exponent = node.args
        if exponent.is_Integer and (exponent > 0 or base.is_commutative):
            written = f"({self.text(base)})" if type(base) is sympy.Pow else self._factor(base)
            return f"{written}**({exponent})"
        if not node.is_commutative or exponent.is_Float:
            return self._symbol(node)
        if exponent.is_Rational and exponent.q == 2:
            return f"sqrt({self._argument(base)})**({exponent.p})"
        if any(map(_is_bracket, base.atoms(AppliedUndef))):
            return self._symbol(node)
        return f"({self._argument(base)})**({self._argument(exponent)})"

    def _float(self, number: Any) -> str:
        """The shortest decimal fraction that gives this number, which is then taken as exact."""
        is_double = sympy.Float(float(number)) == number
        exact = sympy.Rational(repr(float(number)) if is_double else str(number))
        self._floats[abs(exact)] = abs(number)
        return str(exact)

    def _argument(self, node: Any) -> str:
        """Inside a function no numbers are added, so a `Float` needs only a name."""
        self._calls_open += 1
        text = self.text(node)
        self._calls_open -= 1
        return text

    def _call(self, call: Any) -> str:
        name = call.func.__name__
        if _is_bracket(call) or isinstance(call, AppliedUndef) and name in self._aliases:
            return self._understood(call)
        arguments = ",".join(map(self._argument, call.args))
        if call.is_commutative and getattr(sympy, name, None) is call.func:
            return f"{name}({arguments})"
        return f"Function({self._name(call.func, name, call.is_commutative)!r})({arguments})"

    def _understood(self, call: Any) -> str:
        """A bracket, or another call that the library has a meaning for. Its arguments are labels."""
        name = call.func.__name__
        if not call.is_commutative:
            raise ValueError(f"{call} is a number, so it must commute")
        if self.objects.setdefault(name, call.func) != call.func:
            raise ValueError(f"two functions are named {name}, but have different assumptions")
        return f"{name}({','.join(map(self._label, call.args))})"

    def _label(self, label: Any) -> str:
        if label.is_Integer:
            return str(label)
        if isinstance(label, AppliedUndef) and label.func.__name__ == BOLD:
            return self._understood(label)
        self.has_named_legs = True
        return self._argument(label)

    def _symbol(self, node: Any) -> str:
        wish = node.name if type(node) is sympy.Symbol else str(node).replace(" ", "")
        return f"Symbol({self._name(node, wish, node.is_commutative)!r})"

    def _name(self, thing: Any, wish: str, commutes: bool | None) -> str:
        """The name of an object. It is the wished one, if that is free and the reader takes it as it is."""
        key = (thing, bool(commutes))
        if key not in self._names:
            name = _readable(wish, PUNCTUATION if commutes else "")
            is_plain_matrix = MATRIX.fullmatch(name) and not hasattr(sympy, name)
            is_taken = name in self.objects or name in self._aliases or RESERVED.fullmatch(name)
            if is_taken or not (commutes or is_plain_matrix):
                name = f"{name}~{len(self.objects) + 1}"
            self._names[key], self.objects[name] = name, thing
            if not commutes:
                # The library knows a name that is no word by its text in square brackets.
                self.noncommuting.append(f"[{name}]" if "~" in name else name)
        return self._names[key]


def _readable(wish: str, punctuation: str) -> str:
    """A name that the reader neither changes nor takes for a label."""

    def is_kept(char: str) -> bool:
        is_letter = char.isalpha() and unicodedata.is_normalized("NFKC", char)
        return is_letter or char in "0123456789" or char in punctuation

    name = "".join(char if is_kept(char) else "_" for char in wish[:LONGEST_NAME])
    return name if name[:1].isalpha() or name.startswith(("_", "\\")) else f"_{name}"


def _is_bracket(call: Any) -> bool:
    return isinstance(call, AppliedUndef) and call.func.__name__ in BRACKETS


def _is_argument(node: Any) -> bool:
    """Whether a function's argument can be written out. If one cannot, the whole call gets a name."""
    return isinstance(node, sympy.Expr) and node.is_scalar and not node.has(*NOT_NUMBERS)
