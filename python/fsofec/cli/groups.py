"""Groups of options that reach a command as one object."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Any

Command = Callable[..., None]


def with_group(
    command: Command, parameter: str, group: Command, make: Callable[..., object]
) -> Command:
    """Shows the parameters of `group` in place of the command's one, which `make` fills."""
    options = inspect.signature(group).parameters

    @wraps(command)
    def run(**arguments: Any) -> None:  # noqa: ANN401
        made = make(**{name: arguments.pop(name) for name in options})
        command(**{parameter: made}, **arguments)

    shown = [
        each.replace(kind=each.KEYWORD_ONLY)
        for name, own in inspect.signature(command).parameters.items()
        for each in (options.values() if name == parameter else [own])
    ]
    vars(run)["__signature__"] = inspect.Signature(shown)
    run.__annotations__ = {each.name: each.annotation for each in shown}
    del vars(run)["__wrapped__"]
    return run
