"""Finds the most compact form of a spinor-helicity expression, and checks that its value did not change.

>>> import spinegg
>>> r = spinegg.simplify("<12><34> + <14><23>")
>>> str(r), r.size_before, r.size
('<13><24>', 4, 2)
>>> spinegg.equal("<12>[21]", "<34>[43]", legs=4)
True
"""

from typing import Any

from . import _native
from ._amplitudes import Amplitude, Amplitudes, amplitude
from ._fit import fit
from ._point import Point
from ._question import Question, flags
from ._result import Result, Step

__all__ = ["Amplitude", "Amplitudes", "Point", "Result", "Step", "amplitude", "equal", "fit", "limit", "simplify"]
__version__ = _native.VERSION


def simplify(expression: Any, /, **options: Any) -> Result:
    """The most compact form of a text in any notation, or of a SymPy expression in `ab(1,2)` and `sb(1,2)`.

    The keywords are the flags of `spinegg simplify`, with `_` for `-` and `from_` for `--from`:

    legs=5                         five outgoing momenta that sum to zero
    conserve="k1+k2=k3+k4"         any other conservation, or a list of laws
    massless=["q"], vectors=["Q"]  what the momenta are that stand at no bracket's end
    massive={"3": "m"}             each massive momentum with its mass
    cost="paper"                   or length, size, flat, fractions, ops
    effort=2, time_limit=60        how hard to search
    rules=["mine.rules"]           further identities
    only="amp"                     one of several assignments, with the earlier ones put in
    threads=1                      where other workers have the other cores

    Bad input raises `ValueError`. Other threads run meanwhile, and Ctrl-C raises `KeyboardInterrupt`.
    """
    question = Question.of(expression, options)
    return Result(question, _native.simplify(flags(question.options), question.text))


def limit(expression: Any, /, **options: Any) -> Result:
    """The leading term as a leg goes soft, with `soft=6`, or as two go collinear, with `collinear=(5, 6)`.

    It also takes what `simplify` takes. The result's `order` is its power of ε, and its `remarks` say where it holds.
    """
    if options.get("soft") is None and not options.get("collinear"):
        raise ValueError("say which limit is meant, with soft or collinear")
    return simplify(expression, **options)


def equal(left: Any, right: Any, /, **options: Any) -> bool:
    """Whether two expressions are equal. It takes what `simplify` takes."""
    sides = [side._comparable() if isinstance(side, Result) else side for side in (left, right)]
    first, second = Question.of_each(sides, options)
    return _native.equal(flags(first.options), first.text, second.text)
