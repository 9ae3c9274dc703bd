"""Starting GNU Radio Companion so that it finds our blocks and can run them."""

import os
import shutil
import sys
from pathlib import Path

from .errors import InputError
from .files import atomic_output, make_folder
from .packages import companion_lacks

_PACKAGE = Path(__file__).resolve().parent


def _data_folder(beside_package: str, under_prefix: str, sample: str) -> Path:
    """A wheel keeps data in the package, `make install` under share/, and a checkout at its top."""
    places = [_PACKAGE / beside_package, _PACKAGE.parents[1] / beside_package]
    places += [parent / "share/gnuradio" / under_prefix for parent in _PACKAGE.parents]
    for place in places:
        if (place / sample).is_file():
            return place
    raise InputError(f"{sample} is not installed; reinstall gr-fsofec")


def environment() -> dict[str, str]:
    """GRC scans no venv, and a flowgraph that it starts must be able to import this package."""
    additions = {"GRC_BLOCKS_PATH": _data_folder("grc", "grc/blocks", "fsofec.tree.yml")}
    # A `make install` into a prefix of its own is on no default path.
    if _PACKAGE.parent.name == "gnuradio" and sys.prefix == sys.base_prefix:
        additions["PYTHONPATH"] = _PACKAGE.parents[1]
    joined = {
        name: os.pathsep.join(filter(None, [str(folder), os.environ.get(name)]))
        for name, folder in additions.items()
    }
    return {**os.environ, **joined}


def command(tool: str) -> list[str]:
    """GRC runs flowgraphs with its own Python, so that has to be ours."""
    if (script := shutil.which(tool)) is None:
        raise InputError(f"{tool} was not found; install it with `apt install gnuradio`")
    return [sys.executable, script]


def open_companion(flowgraph: Path | None) -> None:
    if flowgraph is not None and not flowgraph.is_file():
        raise InputError(
            f"there is no flowgraph {flowgraph}; `fsofec grc --examples DIR` makes some"
        )
    if lacking := companion_lacks():
        raise InputError(f"Companion is incomplete: apt install {' '.join(lacking)}")
    if sys.platform == "linux" and not (
        os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")
    ):
        raise InputError("Companion needs a screen, and DISPLAY is not set")
    words = command("gnuradio-companion") + ([str(flowgraph.resolve())] if flowgraph else [])
    os.execve(words[0], words, environment())


def copy_examples(folder: Path) -> tuple[list[Path], list[Path]]:
    """The files written, and those left alone because the user has changed them."""
    make_folder(folder)
    written, kept = [], []
    for example in sorted(_data_folder("apps", "examples/fsofec", "loopback.grc").glob("*.grc")):
        target = folder / example.name
        if target.is_file() and target.read_bytes() != example.read_bytes():
            kept.append(target)
            continue
        with atomic_output(target) as partial:
            partial.write_bytes(example.read_bytes())
        written.append(target)
    return written, kept
