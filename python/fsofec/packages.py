"""The optional parts of a system, and the Debian packages that bring them.

Nothing here looks for a device, and only the standard library is needed.
"""

import ctypes
import ctypes.util
import re
import shutil
from importlib import import_module, util
from pathlib import Path

UHD_CURE = "apt install uhd-host, then run uhd_images_downloader"
VISA_CURE = "pip install 'gr-fsofec[visa]'"
USB_CURE = f"{VISA_CURE} for PyUSB, and apt install libusb-1.0-0"

_COMPANION_MODULES = {"gi": "python3-gi", "cairo": "python3-gi-cairo", "PyQt5": "python3-pyqt5"}
# The drivers that Debian has, by their name in `driver=NAME`.
_SOAPY_PACKAGES = {"lime": "lms7", "miri": "mirisdr"} | {
    name: name
    for name in "airspy audio bladerf hackrf redpitaya remote rfspace rtlsdr uhd xtrx".split()  # noqa: SIM905
}


def companion_lacks() -> list[str]:
    """The packages without which Companion does not open, or cannot run a flowgraph with plots."""
    lacking = [] if shutil.which("gnuradio-companion") else ["gnuradio"]
    lacking += [package for name, package in _COMPANION_MODULES.items() if not util.find_spec(name)]
    try:
        import_module("gi").require_version("Gtk", "3.0")
    except (ImportError, ValueError):
        lacking.append("gir1.2-gtk-3.0")
    return lacking


def soapy_modules() -> list[str]:
    """The installed SoapySDR drivers, by the names of their files."""
    try:
        library = ctypes.CDLL(ctypes.util.find_library("SoapySDR") or "libSoapySDR.so")
    except OSError:
        return []
    library.SoapySDR_listModules.restype = ctypes.POINTER(ctypes.c_char_p)
    count = ctypes.c_size_t()
    paths = library.SoapySDR_listModules(ctypes.byref(count))[: count.value]
    names = (Path(path.decode(errors="replace")).stem for path in paths)
    return sorted({re.sub("^lib|Support$", "", name) for name in names})


def soapy_cure(driver: str = "") -> str:
    if driver and driver.lower() not in _SOAPY_PACKAGES:
        return f"install SoapySDR's module for '{driver}' (`apt search soapysdr-module`)"
    return f"apt install soapysdr-module-{_SOAPY_PACKAGES.get(driver.lower(), 'all')}"


def has_uhd_tools() -> bool:
    return shutil.which("uhd_find_devices") is not None


def has_visa() -> bool:
    return all(map(util.find_spec, ("pyvisa", "pyvisa_py")))


def has_usb() -> bool:
    return bool(util.find_spec("usb") and ctypes.util.find_library("usb-1.0"))
