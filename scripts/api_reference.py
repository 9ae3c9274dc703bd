"""Refreshes the signatures and summaries in docs/api.md from the installed module.

To list a new name, add a line "- `name`" to its group on that page, and run this.
"""

import inspect
import re
import textwrap
from enum import Enum
from pathlib import Path
from typing import Any

from gnuradio import fsofec

PAGE = Path(__file__).resolve().parents[1] / "docs/api.md"
ENTRY = re.compile(r"^- `(\w+)(?:\(.*\))?`.*\n(?:  .*\n)*", re.MULTILINE)

# Each argument's name, and its default if it has one.
Arguments = dict[str, str | None]


def _native_arguments(listed: str) -> Arguments:
    """pybind11 states a signature only as text, in the docstring."""
    arguments: Arguments = {}
    for name, rest in re.findall(r"(\w+): (.*?)(?=, \w+: |$)", listed):
        default = re.sub(r"<[\w.]*\.(\w+) object at \w+>", r"\1()", rest.partition(" = ")[2])
        arguments[name] = default or None
    return arguments


def _python_arguments(function: Any) -> Arguments:  # noqa: ANN401
    arguments: Arguments = {}
    for name, parameter in inspect.signature(function).parameters.items():
        if parameter.kind is parameter.KEYWORD_ONLY:
            arguments["*"] = None
        default = parameter.default
        shown = default.__name__ if inspect.isfunction(default) else repr(default)
        arguments[name] = None if default is parameter.empty else shown
    return arguments


def overloads(item: Any) -> list[Arguments]:  # noqa: ANN401
    """The ways to call a function or class. An exception or an enumeration has none."""
    if inspect.isclass(item) and issubclass(item, Exception | Enum):
        return []
    function = item.__init__ if inspect.isclass(item) else item
    if inspect.isfunction(function):
        found = [_python_arguments(function)]
    else:
        text = function.__doc__ or ""
        lines = re.findall(r"^(?:\d+\. )?\w+\((?!\*)(.*)\) -> ", text, re.MULTILINE)
        found = [_native_arguments(line) for line in lines]
    return [{name: own[name] for name in own if name != "self"} for own in found]


def prose(item: object) -> str:
    """An item's own docstring, without the signature that pybind11 puts first."""
    return re.sub(r"\A\w+\(.*\) -> .*", "", inspect.cleandoc(item.__doc__ or "")).strip()


def entry(name: str) -> str:
    """A public name's signature, and the first paragraph of its docstring."""
    item = getattr(fsofec, name)
    calls = [
        ", ".join(key if default is None else f"{key}={default}" for key, default in own.items())
        for own in overloads(item)
    ]
    signature = " or ".join(f"`{name}({call})`" for call in calls) or f"`{name}`"
    summary = " ".join(prose(item).partition("\n\n")[0].split())
    return f"- {signature}<br>\n{textwrap.indent(textwrap.fill(summary, 98), '  ')}\n"


def refreshed(page: str) -> str:
    return ENTRY.sub(lambda match: entry(match[1]), page)


if __name__ == "__main__":
    PAGE.write_text(refreshed(PAGE.read_text()))
