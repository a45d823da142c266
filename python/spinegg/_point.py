"""The point that `fit` hands to a function, and that function's answer as a line."""

import json
import operator
from collections.abc import Callable, Iterable
from numbers import Rational
from typing import Any


class Point(dict[str, Any]):
    """A point modulo a prime. Its keys are those that a program gets, and are attributes too.

    prime           the modulus
    angle, square   a pair of integers for each leg
    momenta, masses only where a leg is not massless
    """

    def __getattr__(self, key: str) -> Any:
        if key not in self:
            raise AttributeError(key)
        return self[key]

    def ab(self, i: int, j: int) -> int:
        """⟨ij⟩, with the legs counted from 1."""
        return self._bracket("angle", i, j)

    def sb(self, i: int, j: int) -> int:
        """[ij], so that s_ij is ⟨ij⟩[ji]."""
        return self._bracket("square", i, j)

    def _bracket(self, hand: str, i: int, j: int) -> int:
        if min(i, j) < 1:
            raise IndexError("legs are counted from 1")
        (a, b), (c, d) = self[hand][i - 1], self[hand][j - 1]
        return int((a * d - b * c) % self.prime)

    def to_lips(self) -> Any:
        """The same point as a `lips.Particles` over the finite field, with the same brackets."""
        import lips
        import numpy
        from syngular import Field

        if "momenta" in self:
            raise ValueError("a point for lips has only massless legs")
        field = Field("finite field", self.prime, 1)

        def particle(angle: list[int], square: list[int]) -> Any:
            column = numpy.array([[field(part)] for part in angle], dtype=object)
            # The square bracket of lips is minus the determinant.
            row = numpy.array([[field(part) for part in reversed(square)]], dtype=object)
            return lips.Particle((column, row), field=field)

        return lips.Particles(list(map(particle, self.angle, self.square)), field=field, fix_mom_cons=False)


def answer(function: Callable[[Any], Any], wants_lips: bool, line: str) -> str:
    """What a program would answer to this line."""
    point = Point(json.loads(line))
    try:
        return json.dumps(_residues(function(point.to_lips() if wants_lips else point), point.prime))
    except ZeroDivisionError:
        return "null"


def _residues(value: Any, prime: int) -> Any:
    if value is None:
        return None
    if isinstance(value, Iterable) and not isinstance(value, str | bytes | dict):
        return [_residues(entry, prime) for entry in value]
    if isinstance(value, Rational):
        return int(value.numerator) * pow(int(value.denominator), -1, prime) % prime
    # This is how pyadic, and so lips, holds a residue.
    if getattr(value, "p", None) == prime and hasattr(value, "n"):
        return int(value.n)
    if not hasattr(value, "__index__"):
        raise TypeError(f"the function must return an integer or a fraction, a list of those, or None, and not {value!r}")
    return operator.index(value) % prime
