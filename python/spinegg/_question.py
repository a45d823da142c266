"""What the library is asked: a text, and flags."""

import json
import operator
import os
import sys
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Question:
    text: str
    options: dict[str, Any]
    #: The symbols of a SymPy expression by their names, since a text has no assumptions.
    symbols: dict[str, Any]

    @staticmethod
    def of(expression: Any, options: Mapping[str, Any]) -> "Question":
        plain = json.loads(flags(options))
        if not _is_sympy(expression):
            return Question(text_of(expression), plain, {})
        return Question(text_of(expression), {**plain, "from": "sympy"}, {own.name: own for own in expression.free_symbols})


def flags(options: Mapping[str, Any]) -> str:
    return json.dumps({name.rstrip("_"): value for name, value in options.items()}, default=_plain)


def _plain(value: Any) -> Any:
    """A path, an integer of NumPy's, a range or a symbol, as JSON can have it."""
    if isinstance(value, os.PathLike):
        return os.path.abspath(value)
    if hasattr(value, "__index__") and not isinstance(value, Iterable):
        return operator.index(value)
    return list(value) if isinstance(value, Iterable) else str(value)


def _is_sympy(expression: Any) -> bool:
    return isinstance(expression, getattr(sys.modules.get("sympy"), "Basic", ()))


def text_of(expression: Any) -> str:
    if _is_sympy(expression):
        from ._sympy import printed

        return printed(expression)
    from ._result import Result

    if isinstance(expression, str | int | Result):
        return str(expression)
    raise TypeError(f"expected a text or a SymPy expression, not {type(expression).__name__}")
