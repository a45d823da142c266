"""The tree amplitudes of a process."""

import json
import os
from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

from . import _native
from ._function import function_of
from ._question import Question, flags
from ._result import Result, _is_point


class Amplitude(NamedTuple):
    """One state of the outgoing legs, the place of its colour structure, and its formula."""

    helicities: str
    colour: int
    formula: str


class Amplitudes:
    """The amplitudes of a process that are not zero. They are found when they are first needed.

    `str` gives what the command prints, and a notebook shows a typeset table. Iterating gives each `Amplitude`.

    colours, colour_matrix, average, parameters   as in the command's --json
    """

    def __init__(self, process: _native.Process, has_all_helicities: bool) -> None:
        self._process = process
        self._has_all_helicities = has_all_helicities

    @cached_property
    def _json(self) -> Any:
        return json.loads(self._process.write(None, True))

    @property
    def colours(self) -> list[str]:
        return list(self._json["colours"])

    @property
    def colour_matrix(self) -> list[list[Fraction]]:
        return [list(map(Fraction, row)) for row in self._json["colour_matrix"]]

    @property
    def average(self) -> Fraction:
        return Fraction(self._json["average"])

    @property
    def parameters(self) -> dict[str, float]:
        return dict(self._json["parameters"])

    def __iter__(self) -> Iterator[Amplitude]:
        return (Amplitude(entry["helicities"], entry["colour"], entry["formula"]) for entry in self._json["amplitudes"])

    def __len__(self) -> int:
        return len(self._json["amplitudes"])

    def to(self, notation: str) -> str:
        """What the command prints with this `--to`."""
        return self._process.write(notation, False)

    def __str__(self) -> str:
        return self._process.write(None, False).rstrip()

    __repr__ = __str__

    def _repr_latex_(self) -> str:
        table = json.loads(self._process.write("latex", True))
        own = [entry for entry in table["amplitudes"] if "follows_from" not in entry]
        legs = ", ".join(table["legs"]).replace("~", r"\char126 ")
        rows = [rf"\texttt{{{legs}}} & \text{{colour}} & \text{{amplitude}} \\ \hline"]
        for entry in own:
            signs = entry["helicities"].replace(".", r"\bullet ")
            rows.append(rf"{signs} & \text{{{table['colours'][entry['colour']]}}} & \displaystyle {entry['formula']} \\")
        if others := len(table["amplitudes"]) - len(own):
            rows.append(rf"& & \text{{and {others} more by relabelling or parity}}")
        return "\n".join([r"$\begin{array}{lll}", *rows, r"\end{array}$"])

    def _require_all_helicities(self) -> None:
        if not self._has_all_helicities:
            raise ValueError("the square needs all helicities")

    def squared(self) -> Result:
        """|M|² as a formula in the physical momenta, summed over final and averaged over initial states."""
        self._require_all_helicities()
        text, law, massive = self._process.squared()
        question = Question.of(text, {"conserve": law, "massive": massive, "from": "ascii"})
        return Result(question, _native.restore(flags(question.options), text, text, "ascii"))

    def function(self) -> Callable[..., Any]:
        """|M|² as a fast function of a NumPy array of shape (..., legs, 4), with the parameters as keywords."""
        self._require_all_helicities()
        return function_of(*self._process.numpy_module())

    def evaluate(self, point: Any, /) -> Any:
        """|M|² at physical momenta, with a row (E, px, py, pz) for each leg. Several points give a list."""
        is_many = len(point) > 0 and _is_point(point[0])
        values = self._process.squares([[list(map(float, row)) for row in one] for one in (point if is_many else [point])])
        return values if is_many else values[0]


def amplitude(
    process: str,
    /,
    *,
    model: str | os.PathLike[str] | None = None,
    set: Mapping[str, float] | None = None,
    helicities: str | None = None,
    **options: Any,
) -> Amplitudes:
    """The compact tree amplitudes of a process such as "u u~ > e+ e- g".

    model="path/to/UFO"   another model than the Standard Model
    set={"MB": 0}         other values for its parameters
    helicities="--+++"    only this state of the outgoing legs

    The other keywords are those of `simplify` for the search, such as `cost`, `effort` and `time_limit`.
    """
    assignments = [f"{name}={value}" for name, value in (set or {}).items()]
    folder = None if model is None else os.fspath(model)
    return Amplitudes(_native.Process(process, folder, assignments, helicities, flags(options)), helicities is None)
