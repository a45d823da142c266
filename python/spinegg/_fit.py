"""A formula from a function that gives only values."""

import concurrent.futures
import functools
import os
import sys
from collections.abc import Callable, Generator
from contextlib import closing
from typing import Any

from . import _native, _point
from ._question import Question, flags
from ._result import Result

#: The keywords that `simplify` does not have.
OWN_OPTIONS = ("prime", "letters", "samples", "max_samples")


def fit(
    function: Callable[[Any], Any],
    /,
    *,
    lips: bool = False,
    executor: Any = None,
    workers: int | None = None,
    progress: Callable[[str], object] | None = None,
    **options: Any,
) -> Any:
    """The most compact formula for a function of a `Point`, which returns its value modulo `point.prime`.

    At a pole it returns None, or raises `ZeroDivisionError`. If it returns a list, so does `fit`. A value that is a
    combination of others then comes as that, with F1 for the first. Each result's `samples` counts the calls.

    legs=5                      or any other kinematics of `simplify`, whose keywords all work
    lips=True                   hand the function a `lips.Particles`
    executor=client, workers=8  evaluate so many points side by side, on Dask's or any other executor
    progress=print              what gets a line for each thing that becomes known
    prime=2147483629            the only prime, or a list of them
    letters=["s_12 + 2*s_23"]   further poles
    samples="f.samples"         a file that keeps each value
    max_samples=1000            the most calls

    A faulty function raises its own exception or `ValueError`. A fit that finds no formula raises `RuntimeError`.
    """
    own = {name: options.pop(name) for name in OWN_OPTIONS if name in options}
    if options.get("cost") is None and options.get("cost_file") is None:
        options["cost"] = "paper"
    name = f"{getattr(function, '__module__', '')}.{getattr(function, '__qualname__', type(function).__name__)}"
    answer = functools.partial(_point.answer, function, lips)
    running = _native.Fit(flags(options), flags(own), name, workers or _workers_of(executor))
    known: list[str] = []
    try:
        while not isinstance(step := _step(running, known), tuple):
            if isinstance(step, str):
                known.append(step)
                if progress:
                    progress(step)
                continue
            with closing(_answers(answer, step, executor)) as answers:
                for place, line in answers:
                    running.answer(place, line)
    except BaseException:
        running.stop()
        raise
    formulas, is_list, asked = step
    results = [Result(Question.of(text, options), outcome) for _, text, outcome in sorted(formulas, key=lambda formula: formula[0])]
    for result in results:
        result.samples = asked
    return results if is_list else results[0]


def _step(running: _native.Fit, known: list[str]) -> Any:
    """The error of a fit that ends early says what is known."""
    try:
        return running.step()
    except RuntimeError as error:
        raise RuntimeError("\n".join([str(error), *known])) from None


def _is_dask(executor: Any) -> bool:
    return isinstance(executor, getattr(sys.modules.get("distributed"), "Client", ()))


def _workers_of(executor: Any) -> int:
    if executor is None:
        return 1
    if _is_dask(executor):
        return max(1, sum(executor.nthreads().values()))
    return int(getattr(executor, "_max_workers", None) or os.cpu_count() or 1)


def _answers(answer: Callable[[str], str], points: list[str], executor: Any) -> Generator[tuple[int, str], None, None]:
    """Each answer with the place of its point, as soon as it is there."""
    if executor is None:
        yield from enumerate(map(answer, points))
        return
    # Dask would answer a point that is asked for again from its cache.
    pool = executor.get_executor(pure=False) if _is_dask(executor) else executor
    places = {pool.submit(answer, point): place for place, point in enumerate(points)}
    try:
        for future in concurrent.futures.as_completed(places):
            yield places[future], future.result()
    finally:
        for future in places:
            future.cancel()
