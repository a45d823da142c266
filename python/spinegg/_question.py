"""What the library is asked: a text, and flags."""

import json
import operator
import os
import sys
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Question:
    text: str
    options: dict[str, Any]
    #: What the names in the text of a SymPy expression stand for: symbols, functions and other objects.
    symbols: dict[str, Any]
    #: Each fraction in the text that stands for a SymPy `Float`, with that `Float`.
    floats: tuple[tuple[Any, Any], ...] = ()
    #: Whether the text is that of a SymPy expression whose labels are all numbers.
    has_numbered_legs: bool = False

    @staticmethod
    def of(expression: Any, options: Mapping[str, Any]) -> "Question":
        return Question.of_each([expression], options)[0]

    @staticmethod
    def of_each(expressions: Sequence[Any], options: Mapping[str, Any]) -> list["Question"]:
        """Questions with the same options, in whose texts a name means the same."""
        plain = json.loads(flags(options))
        if not any(map(is_sympy, expressions)):
            return [Question(_text_of(expression), plain, {}) for expression in expressions]
        from ._from_sympy import Writer

        writer = Writer(alias.partition("=")[0].strip() for alias in listed(plain.get("alias")))
        texts = [writer.text(expression) if is_sympy(expression) else _text_of(expression) for expression in expressions]
        if all(map(is_sympy, expressions)):
            plain["from"] = "sympy"
        if writer.noncommuting:
            plain["noncommuting"] = listed(plain.get("noncommuting")) + writer.noncommuting
        return [Question(text, plain, writer.objects, writer.floats(), not writer.has_named_legs) for text in texts]


def listed(option: Any) -> list[str]:
    """The entries of an option that takes a list, or one text with commas."""
    entries = [option] if isinstance(option, str) else option or []
    return [part for entry in entries for part in str(entry).split(",")]


def flags(options: Mapping[str, Any]) -> str:
    return json.dumps({name.rstrip("_"): value for name, value in options.items()}, default=_plain)


def _plain(value: Any) -> Any:
    """A path, an integer of NumPy's, a range or a symbol, as JSON can have it."""
    if isinstance(value, os.PathLike):
        return os.path.abspath(value)
    if hasattr(value, "__index__") and not isinstance(value, Iterable):
        return operator.index(value)
    return list(value) if isinstance(value, Iterable) else str(value)


def is_sympy(expression: Any) -> bool:
    return isinstance(expression, getattr(sys.modules.get("sympy"), "Basic", ()))


def _text_of(expression: Any) -> str:
    from ._result import Result

    if isinstance(expression, str | int | Result):
        return str(expression)
    raise TypeError(f"expected a text or a SymPy expression, not {type(expression).__name__}")
