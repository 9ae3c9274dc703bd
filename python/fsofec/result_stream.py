"""Keeping standard output for a command's result.

GNU Radio, device drivers and VISA backends all print there, from C++ as well as from Python.
"""

import os
import sys
from pathlib import Path

_STANDARD_OUTPUT, _STANDARD_ERROR = 1, 2
_MAX_LINKS = 40

_descriptor = _STANDARD_OUTPUT
_carries_file = False


def reserve() -> None:
    """From now on, whatever else is written to standard output goes to standard error."""
    global _descriptor
    own = sys.__stdout__
    # A program that calls us and has replaced sys.stdout is collecting the result.
    if _descriptor != _STANDARD_OUTPUT or not (own and sys.stderr) or sys.stdout is not own:
        return
    own.flush()
    _descriptor = os.dup(_STANDARD_OUTPUT)
    os.dup2(_STANDARD_ERROR, _STANDARD_OUTPUT)


def write(data: bytes | memoryview) -> None:
    rest = memoryview(data).cast("B")
    while rest:
        rest = rest[os.write(_descriptor, rest) :]


def write_line(text: str) -> None:
    """A line for a person or a script. It gives way to a file that is being written there."""
    if _carries_file:
        print(text, file=sys.stderr)
    elif _descriptor == _STANDARD_OUTPUT:
        print(text, flush=True)
    else:
        write(f"{text}\n".encode(sys.stdout.encoding, "backslashreplace"))


def as_output(path: Path) -> Path:
    """Where to write `path`: a name such as /dev/stdout must lead to the reserved stream."""
    global _carries_file
    link = path.absolute()
    for _ in range(_MAX_LINKS):
        if not link.is_symlink():
            break
        if link.name == str(_STANDARD_OUTPUT) and link.parent.resolve() == _descriptors():
            _carries_file = True
            return link.with_name(str(_descriptor))
        link = link.parent / link.readlink()
    return path


def _descriptors() -> Path:
    return Path("/dev/fd").resolve()
