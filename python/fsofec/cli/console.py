"""What every command prints: results on standard output, all else on standard error."""

import shutil
import sys
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from .. import result_stream
from ..strict_json import strict_json

_CLEAR_LINE = "\r\x1b[K"
Describe = Callable[[Mapping[str, Any]], str]


def printable(text: str) -> str:
    """`text` with control characters escaped, so that a file cannot steer the terminal."""
    return "".join(c if c.isprintable() or c == "\n" else repr(c)[1:-1] for c in text)


def say(text: str) -> None:
    result_stream.write_line(printable(text))


def note(text: str) -> None:
    print(_CLEAR_LINE * sys.stderr.isatty() + printable(text), file=sys.stderr)


def warn(text: str) -> None:
    note(f"warning: {text}")


def status(text: str) -> None:
    """A line that the next one replaces on a terminal, and that scrolls in a log."""
    if sys.stderr.isatty():
        width = shutil.get_terminal_size().columns - 1
        print(_CLEAR_LINE + printable(text)[:width], end="\r", file=sys.stderr, flush=True)
    else:
        note(text)


@contextmanager
def panel(
    lines: Describe, line: Describe, log_seconds: float
) -> Iterator[Callable[[Mapping[str, Any]], None]]:
    """Yield a function that redraws `lines` on a terminal, or logs a `line` now and then."""
    if not sys.stderr.isatty():
        due = time.monotonic() + log_seconds

        def log(values: Mapping[str, Any]) -> None:
            nonlocal due
            if (now := time.monotonic()) >= due:
                due = max(due + log_seconds, now)
                note(line(values))

        yield log
        return
    from rich.console import Console
    from rich.live import Live
    from rich.text import Text

    with Live(console=Console(stderr=True), auto_refresh=False, redirect_stdout=False) as live:
        yield lambda values: live.update(Text(lines(values), no_wrap=True), refresh=True)


def print_json(values: Mapping[str, object]) -> None:
    result_stream.write_line(strict_json(values))


def result(values: Mapping[str, Any], describe: Describe, json: bool) -> None:
    """The totals that follow status lines."""
    if sys.stderr.isatty():
        status("")
    say(strict_json(values) if json else describe(values))


@contextmanager
def progress(label: str) -> Iterator[Callable[[float], None]]:
    """Yield a function that takes the fraction done. The bar shows only on a terminal."""
    if not sys.stderr.isatty():
        yield lambda _fraction: None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(label, total=1.0)
        yield lambda fraction: bar.update(task, completed=fraction)
