"""Checks of the installation. This module needs only the standard library."""

import json
import re
import shutil
import subprocess
import sys
from dataclasses import dataclass
from importlib import metadata, util
from pathlib import Path

from . import packages

_REBUILD = "reinstall gr-fsofec from source, after `apt install gnuradio-dev pybind11-dev`"
_OLDEST_GNURADIO = [3, 10, 5]
_PACKAGES = ("typer", "rich", "scipy", "matplotlib", "sigmf", "h5py", "soundfile", "tomli_w", "zmq")
_VERSIONS = (
    "import sys, numpy, gnuradio.gr; print('%d.%d' % sys.version_info[:2], numpy.__version__)"
)


@dataclass(frozen=True)
class Check:
    name: str
    ok: bool
    found: str
    cure: str = ""

    def __str__(self) -> str:
        return self.line("FAIL")

    def line(self, verdict: str) -> str:
        """`verdict` is the word for a check that has not passed."""
        if self.ok:
            return f"ok    {self.name:<10} {self.found}"
        return f"{verdict:<5} {self.name:<10} {self.found}\n      cure: {self.cure}"


@dataclass(frozen=True)
class GnuRadio:
    """The system's GNU Radio. What could not be found out is empty."""

    version: str
    pybind11: str
    python: str
    python_version: str
    numpy: str


def build_info() -> dict[str, str]:
    """The versions of gr-fsofec and of what it was built against."""
    info = Path(__file__).with_name("build_info.json")
    return json.loads(info.read_text()) if info.is_file() else {}


def run_checks() -> list[Check]:
    radio, built = _find_gnuradio(), build_info()
    return [
        check_gnuradio(radio),
        check_python(radio),
        check_numpy(radio, _installed("numpy")),
        check_pybind11(radio, built.get("pybind11", "")),
        _check_blocks(radio, built.get("gnuradio", radio.version)),
        _check_packages(),
        _check_companion(),
    ]


def optional_checks() -> list[Check]:
    """What only some equipment needs."""
    drivers = packages.soapy_modules()
    parts = (
        ("SoapySDR", bool(drivers), ", ".join(drivers), "soapy: radios", packages.soapy_cure()),
        ("UHD", packages.has_uhd_tools(), "uhd-host", "USRPs", packages.UHD_CURE),
        ("VISA", packages.has_visa(), "PyVISA, pyvisa-py", "awg and scope", packages.VISA_CURE),
        ("USB", packages.has_usb(), "PyUSB, libusb", "instruments on USB", packages.USB_CURE),
    )
    return [
        Check(name, ok, found if ok else f"needed only for {use}", cure)
        for name, ok, found, use, cure in parts
    ]


def check_gnuradio(radio: GnuRadio) -> Check:
    return Check(
        "GNU Radio",
        _OLDEST_GNURADIO <= _leading(radio.version, 3) < [3, 11],
        radio.version or "gnuradio-config-info was not found",
        "apt install gnuradio-dev (3.10.5 or a later 3.10, as in Debian 12 or Ubuntu 24.04)",
    )


def check_python(radio: GnuRadio) -> Check:
    ours = f"{sys.version_info.major}.{sys.version_info.minor}"
    cure = (
        f"use a venv made by `{radio.python or '/usr/bin/python3'} -m venv --system-site-packages`"
    )
    if radio.python_version not in ("", ours):
        return Check(
            "Python", False, f"this is {ours}, but GNU Radio is for {radio.python_version}", cure
        )
    visible, _ = _run(
        sys.executable, "-c", "import importlib.util as u; assert u.find_spec('gnuradio.gr')"
    )
    return Check(
        "Python",
        visible,
        f"{ours} at {sys.executable}" + ("" if visible else " does not see GNU Radio"),
        cure,
    )


def check_numpy(radio: GnuRadio, ours: str) -> Check:
    major = _leading(radio.numpy or ours or "1", 1)[0]
    cure = f"{sys.executable} -m pip install 'numpy>={major},<{major + 1}'"
    if not ours:
        return Check("NumPy", False, "not installed", cure)
    if _leading(ours, 1) != [major]:
        return Check(
            "NumPy", False, f"this is {ours}, but GNU Radio was built on {radio.numpy}", cure
        )
    return Check("NumPy", True, ours)


def check_pybind11(radio: GnuRadio, ours: str) -> Check:
    if ours and radio.pybind11 and _leading(ours, 2) != _leading(radio.pybind11, 2):
        found = f"gr-fsofec was built with {ours}, but GNU Radio with {radio.pybind11}"
        return Check("pybind11", False, found, f"`pip uninstall pybind11`, then {_REBUILD}")
    return Check("pybind11", True, ours or radio.pybind11)


def _check_blocks(radio: GnuRadio, built_for: str) -> Check:
    # In a process of its own, since a mismatched extension can crash.
    ok, text = _run(
        sys.executable,
        "-c",
        "import sys; sys.path.append(sys.argv[1]); from gnuradio import fsofec as f; "
        "f.ook_modulator(5); print(*f.instruction_sets())",
        # A prefix of its own is on no default path.
        str(Path(__file__).parents[2]),
    )
    if ok:
        return Check("blocks", True, f"load, with instruction sets {text}")
    if radio.version not in ("", built_for):
        text += f" (built for GNU Radio {built_for})"
    return Check("blocks", False, text, f"mend what fails above, or else {_REBUILD}")


def _check_packages() -> Check:
    lacking = [name.replace("zmq", "pyzmq") for name in _PACKAGES if not util.find_spec(name)]
    if _leading(_installed("pydantic"), 1) < [2]:
        lacking.append("'pydantic>=2'")
    found = f"missing or too old: {' '.join(lacking)}" if lacking else "all there"
    numpy = _leading(_installed("numpy") or "1", 1)[0]
    cure = f"{sys.executable} -m pip install 'numpy<{numpy + 1}' {' '.join(lacking)}"
    return Check("packages", not lacking, found, cure)


def _check_companion() -> Check:
    lacking = " ".join(packages.companion_lacks())
    found = f"lacks {lacking}" if lacking else "has GTK and Qt"
    return Check("Companion", not lacking, found, f"apt install {lacking or 'gnuradio'}")


def _find_gnuradio() -> GnuRadio:
    version, pybind11 = (
        _output("gnuradio-config-info", flag) for flag in ("--version", "--pybind")
    )
    python = "/usr/bin/python3"
    if grcc := shutil.which("grcc"):
        words = (
            Path(grcc)
            .read_bytes()
            .partition(b"\n")[0]
            .decode(errors="replace")
            .lstrip("#!")
            .split()
        )
        python = next((word for word in words if "python" in Path(word).name), python)
    # Isolated, so that it shows the distribution's NumPy and not one that a user has added.
    python_version, _, numpy = _output(python, "-I", "-c", _VERSIONS).partition(" ")
    return GnuRadio(version.lstrip("v"), pybind11, python, python_version, numpy)


def _installed(package: str) -> str:
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return ""


def _leading(version: str, count: int) -> list[int]:
    return [int(number) for number in re.findall(r"\d+", version)[:count]]


def _output(*command: str) -> str:
    ok, text = _run(*command)
    return text if ok else ""


def _run(*command: str) -> tuple[bool, str]:
    """Whether it succeeded, and the last line that it printed."""
    try:
        result = subprocess.run(command, capture_output=True, text=True, timeout=60, check=False)
    except (OSError, subprocess.TimeoutExpired) as error:
        return False, str(error)
    text = result.stderr if result.returncode else result.stdout
    return result.returncode == 0, text.strip().rpartition("\n")[2] or f"status {result.returncode}"
