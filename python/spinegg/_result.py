"""What `simplify` returns."""

import re
from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any, NamedTuple

from . import _lips, _native
from ._function import function_of
from ._question import Question, flags, listed


class Step(NamedTuple):
    """A rule, and the expression after it."""

    rule: str
    expression: str


class Result:
    """A checked result. `str` gives it in the notation of the input. It can be pickled.

    size_before, size      the brackets of the input and of the result
    length_before, length  their marks on the page, if the cost counts those, and else None
    order                  the power of ε, if it is the leading term of a limit, and else None
    samples                the values that were asked for, if it comes from `fit`, and else None
    remarks                what was assumed, and what stayed opaque
    """

    order: float | None = None
    samples: int | None = None

    def __init__(self, question: Question, outcome: _native.Outcome) -> None:
        self._question = question
        self._outcome = outcome
        self._notation: str = question.options.get("to") or outcome.notation()
        self._text = outcome.write(None)
        self.size_before, self.size = outcome.sizes()
        lengths = outcome.lengths()
        self.length_before = lengths[0] if lengths else None
        self.length = lengths[1] if lengths else None
        self.order = outcome.order()
        self.remarks = outcome.remarks()

    def __getstate__(self) -> dict[str, Any]:
        state = {name: value for name, value in vars(self).items() if name != "_outcome"}
        if self._notation in ("c", "fortran", "python"):
            return {**state, "_stored": (self.to("form"), "form")}
        return state

    @cached_property
    def _outcome(self) -> _native.Outcome:
        """After unpickling, the text is read and checked again when it is first needed."""
        text, notation = vars(self).get("_stored", (self._text, self._notation))
        return _native.restore(flags(self._question.options), self._question.text, text, notation)

    def __str__(self) -> str:
        return self._text

    def __repr__(self) -> str:
        return f"<spinegg.Result {self._text}>"

    def _repr_latex_(self) -> str | None:
        try:
            rows = re.sub(r" \\nonumber| \\displaybreak\[0\]", "", self.to("align")).splitlines()[1:-1]
        except ValueError:
            return None
        if len(rows) == 1:
            return f"$\\displaystyle {rows[0].replace('&', '', 1).strip()}$"
        return "\n".join(["$\\begin{aligned}", *rows, "\\end{aligned}$"])

    def to(self, notation: str) -> str:
        """The result in a notation such as "latex", "form" or "sam".

        "align" is LaTeX for a journal, and "c", "fortran" and "python" give a function.
        """
        return self._outcome.write(notation)

    def to_sympy(self) -> Any:
        """The result as a SymPy expression in `ab(i,j)` and `sb(i,j)`, with the objects that the input held."""
        from ._to_sympy import with_floats

        return with_floats(self._exact_sympy(), dict(self._question.floats))

    def _exact_sympy(self) -> Any:
        from ._to_sympy import parsed, with_numbered_legs

        question = self._question
        expression = parsed(self.to("sympy"), question.symbols, listed(question.options.get("noncommuting")))
        return with_numbered_legs(expression) if question.has_numbered_legs else expression

    def _comparable(self) -> Any:
        """What `equal` takes for this result. The names in its text say too little about SymPy's objects."""
        return self._exact_sympy() if self._question.symbols else str(self)

    @cached_property
    def steps(self) -> list[Step]:
        """A derivation, one rule a step. It takes a second search."""
        explained = _native.simplify(flags({**self._question.options, "explain": True}), self._question.text)
        return [Step(*step) for step in explained.steps()]

    def evaluate(self, point: Any, /, **symbols: Any) -> Any:
        """The value at a point, with the symbols as keywords.

        A `lips.Particles` evaluates the result itself, with its momentum spinors and in its momentum field.
        Otherwise the momenta are real, (E, px, py, pz), with the phases of `spinegg eval`: a mapping
        from their names, or an array with one row for each of the legs 1, 2, …. Several points
        give a list of values. A mass is that of its momentum.
        """
        if _lips.is_point(point):
            return _lips.value(self._outcome.write_plainly("unicode"), self._question.options, point, symbols)
        if isinstance(point, list | tuple) and any(map(_lips.is_point, point)):
            return [self.evaluate(one, **symbols) for one in point]
        values = [(name, complex(value)) for name, value in symbols.items()]
        is_many = not isinstance(point, Mapping) and len(point) > 0 and _is_point(point[0])
        all_values = self._outcome.evaluate([_momenta(one) for one in (point if is_many else [point])], values)
        return all_values if is_many else all_values[0]

    def function(self) -> Callable[..., Any]:
        """The result as a fast function of a NumPy array of real points, with the symbols as keywords.

        The array has the shape (..., legs, 4), with the momenta in the order of their names. The phases are those of `evaluate`.
        """
        return function_of(*self._outcome.numpy_module())


def _is_point(value: Any) -> bool:
    return isinstance(value, Mapping) or hasattr(value[0], "__len__")


def _momenta(point: Any) -> list[tuple[str, list[float]]]:
    named = point.items() if isinstance(point, Mapping) else enumerate(point, 1)
    momenta = [(str(name), [complex(part) for part in momentum]) for name, momentum in named]
    for name, momentum in momenta:
        if len(momentum) != 4 or any(part.imag for part in momentum):
            raise ValueError(f"the momentum {name} must be four real numbers: for a complex point, use lips")
    return [(name, [part.real for part in momentum]) for name, momentum in momenta]
