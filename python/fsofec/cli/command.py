"""What holds while any command runs."""

import warnings
from typing import Any

from typer.core import TyperCommand

from .. import result_stream
from ..errors import InputWarning
from . import console


class Command(TyperCommand):
    """Standard output is reserved only once the options are read, since help belongs there."""

    def invoke(self, ctx: Any) -> Any:  # noqa: ANN401
        result_stream.reserve()
        show_other, shown = warnings.showwarning, set()

        def show(message: Warning | str, *details: Any) -> None:  # noqa: ANN401
            if not isinstance(message, InputWarning):
                show_other(message, *details)
            elif str(message) not in shown:
                shown.add(str(message))
                console.warn(str(message))

        with warnings.catch_warnings():
            warnings.simplefilter("always", InputWarning)
            warnings.showwarning = show  # type: ignore[assignment]
            return super().invoke(ctx)
