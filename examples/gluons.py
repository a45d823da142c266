"""The colour-ordered tree of gluons modulo a prime, by the recursion of Berends and Giele. It holds no formula.

As a program for `spinegg fit`, it takes the helicities as its argument:

    spinegg fit --program 'python3 gluons.py ---+++' -n 6
"""

import json
import sys
from collections.abc import Mapping
from functools import cache
from typing import Any

#: The entries p₀₀, p₀₁, p₁₀, p₁₁ of a vector as a matrix.
Vector = list[int]
#: Any spinor will do as the reference of the polarisation vectors.
REFERENCE = (1234567, 7654321)


def tree(helicities: str, point: Mapping[str, Any]) -> int:
    prime: int = point["prime"]
    angles, squares = point["angle"], point["square"]

    def over(number: int) -> int:
        if number % prime == 0:
            raise ZeroDivisionError
        return pow(number, -1, prime)

    def wedge(u: Any, v: Any) -> int:
        return int(u[0] * v[1] - u[1] * v[0])

    def outer(angle: Any, square: Any, factor: int = 1) -> Vector:
        return [factor * a * b for a in angle for b in square]

    def dot(p: Vector, q: Vector) -> int:
        """2 p·q."""
        return (p[1] * q[2] + p[2] * q[1] - p[0] * q[3] - p[3] * q[0]) % int(prime)

    def combined(terms: list[tuple[int, Vector]]) -> Vector:
        return [sum(factor * vector[at] for factor, vector in terms) % prime for at in range(4)]

    @cache
    def momentum(start: int, end: int) -> Vector:
        return combined([(1, outer(angles[leg], squares[leg])) for leg in range(start, end)])

    def polarisation(leg: int) -> Vector:
        if helicities[leg] == "+":
            return outer(REFERENCE, squares[leg], over(wedge(REFERENCE, angles[leg])))
        return outer(angles[leg], REFERENCE, over(wedge(squares[leg], REFERENCE)))

    def vertices(start: int, end: int) -> Vector:
        """All ways to join the legs from `start` up to `end` in one vertex of three or four gluons."""
        terms = []
        for first in range(start + 1, end):
            a, b, p, q = current(start, first), current(first, end), momentum(start, first), momentum(first, end)
            terms += [(dot(a, b), p), (-dot(a, b), q), (2 * dot(q, a), b), (-2 * dot(p, b), a)]
            for second in range(first + 1, end):
                b, c = current(first, second), current(second, end)
                terms += [(2 * dot(a, c), b), (-dot(a, b), c), (-dot(b, c), a)]
        return combined(terms)

    @cache
    def current(start: int, end: int) -> Vector:
        if end == start + 1:
            return polarisation(start)
        return combined([(over(dot(momentum(start, end), momentum(start, end))), vertices(start, end))])

    last = len(helicities) - 1
    return dot(vertices(0, last), polarisation(last)) * over(2) % int(prime)


if __name__ == "__main__":
    for line in sys.stdin:
        try:
            print(tree(sys.argv[1], json.loads(line)), flush=True)
        except ZeroDivisionError:
            print("null", flush=True)
