"""Generated NumPy code as a function of an array of points."""

from collections.abc import Callable
from typing import Any


def function_of(source: str, defaults: list[tuple[str, float | None]]) -> Callable[..., Any]:
    """The source is that of `spinegg code --to numpy`, in which no name of the user's is code."""
    module: dict[str, Any] = {}
    exec(compile(source, "<spinegg code>", "exec"), module)  # noqa: S102

    def function(momenta: Any, /, **parameters: float) -> Any:
        """The value at each point of an array of shape (..., legs, 4), with E, px, py, pz last."""
        values = dict(defaults)
        if unknown := sorted(parameters.keys() - values.keys()):
            raise TypeError(f"{unknown[0]} is no parameter; there are: {', '.join(values) or 'none'}")
        values.update(parameters)
        if missing := [name for name, value in values.items() if value is None]:
            raise TypeError(f"no value is given for {', '.join(missing)}")
        return module["kernel"](momenta, list(values.values()))

    return function
