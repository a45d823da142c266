"""To and from SymPy, which is imported only here."""

from collections.abc import Mapping
from typing import Any

import sympy
from sympy.printing.str import StrPrinter


class _Printer(StrPrinter):  # type: ignore[misc]
    def _print_Symbol(self, symbol: Any) -> str:
        """In quotes, so that a symbol `I` or `ab12` stays one."""
        return f"Symbol({symbol.name!r})"

    def _print_Dummy(self, symbol: Any) -> str:
        raise ValueError(f"{symbol} is a dummy, which a text cannot tell from others: use a Symbol")


def printed(expression: Any) -> str:
    names = [own.name for own in expression.free_symbols]
    if len(set(names)) < len(names):
        raise ValueError("two symbols have one name, but different assumptions")
    return str(_Printer({"order": "none"}).doprint(expression))


def parsed(text: str, symbols: Mapping[str, Any]) -> Any:
    expression = sympy.sympify(text)
    return expression.xreplace({own: symbols.get(own.name, own) for own in expression.free_symbols})
