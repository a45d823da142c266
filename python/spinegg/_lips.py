"""Values at a point of lips, which works them out itself."""

import re
from collections.abc import Mapping
from fractions import Fraction
from typing import Any


def is_point(point: Any) -> bool:
    return any(own.__module__.split(".")[0] == "lips" and own.__name__ == "Particles" for own in type(point).__mro__)


def value(text: str, options: Mapping[str, Any], point: Any, symbols: Mapping[str, Any]) -> Any:
    _check_conservation(options, len(point))
    for name, number in symbols.items():
        text = re.sub(rf"(?<![A-Za-z0-9_]){re.escape(name)}(?![A-Za-z0-9_])", _exact(number), text)
    try:
        return point(text)
    except (SyntaxError, TypeError, AttributeError, IndexError) as error:
        raise ValueError(f"lips cannot evaluate {text[:200]}: it needs legs that are numbers, and a value for each symbol") from error


def _check_conservation(options: Mapping[str, Any], count: int) -> None:
    """The momenta of lips are all outgoing, and sum to zero."""
    legs, equation = options.get("legs") or options.get("n"), options.get("conserve")
    labels = sorted(own.strip().lstrip("kp") for own in (equation or "").split("+"))
    if (labels != sorted(str(leg + 1) for leg in range(count))) if equation else legs not in (None, count):
        raise ValueError(f"this point has {count} outgoing legs, which is not the conservation that was assumed")


def _exact(number: Any) -> str:
    """As fractions, which lips takes in each of its fields."""
    real, imaginary = Fraction(number.real), Fraction(number.imag)
    return f"({real}+({imaginary})*1j)" if imaginary else f"({real})"
