"""What the command and the build say about the system that they are on."""

import os
import subprocess
import sys
from importlib import metadata
from pathlib import Path

import pytest
from gnuradio.fsofec import InputError, companion, doctor, packages
from gnuradio.fsofec.instruments.connection import connect
from repository import ROOT


def test_the_version_and_help_are_on_standard_output(fsofec):
    assert fsofec("--version").stdout == f"fsofec {metadata.version('gr-fsofec')}\n"
    assert "--amplitude" in fsofec("live", "tx", "--help").stdout


def test_what_a_library_prints_stays_out_of_the_result():
    script = """
import ctypes, subprocess, sys
from gnuradio import gr
from gnuradio.fsofec import cli, doctor
def noisy():
    print("from Python")
    ctypes.CDLL(None).puts(b"from C")
    subprocess.run(["echo", "from a child"])
    gr.logger("test").error("from GNU Radio")
    return []
doctor.run_checks = doctor.optional_checks = noisy
sys.argv = ["fsofec", "doctor", "--json"]
cli.run()
"""
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert run.stdout == '{"ok": true, "checks": [], "optional": []}\n'
    assert all(f"from {who}" in run.stderr for who in ("Python", "C", "a child", "GNU Radio"))


@pytest.mark.parametrize(
    ("version", "ok"), [("3.10.1.1", False), ("3.10.5.1", True), ("3.10.12.0", True), ("", False)]
)
def test_the_doctor_knows_the_oldest_gnu_radio(version, ok):
    assert doctor.check_gnuradio(doctor.GnuRadio(version, "", "", "", "")).ok == ok


def test_companion_without_gtk_names_the_package(monkeypatch):
    def missing(name, _version):
        raise ValueError(f"Namespace {name} not available")

    monkeypatch.setattr("gi.require_version", missing)
    with pytest.raises(InputError, match=r"apt install gir1\.2-gtk-3\.0$"):
        companion.open_companion(None)
    assert [check.cure for check in doctor.run_checks() if not check.ok] == [
        "apt install gir1.2-gtk-3.0"
    ]


def test_a_usb_instrument_without_pyusb_names_the_packages(monkeypatch):
    pyvisa = pytest.importorskip("pyvisa", reason="needs the extra `visa`")

    def unavailable(*_arguments, **_options):
        raise ValueError("no backend")

    monkeypatch.setenv("PYVISA_LIBRARY", "@py")
    monkeypatch.setattr(pyvisa.ResourceManager, "open_resource", unavailable)
    monkeypatch.setattr(packages, "has_usb", lambda: False)
    with pytest.raises(InputError, match=r"PyUSB.*libusb-1\.0-0"), connect("USB::1::2::3", 1):
        pass


@pytest.mark.parametrize(("offered", "status"), [("3.10.1.1-2", 1), ("3.10.9.2-1.1ubuntu2", 0)])
def test_make_stops_at_once_on_an_old_distribution(tmp_path, offered, status):
    if not Path("/usr/bin/dpkg").exists():
        pytest.skip("needs Debian or Ubuntu")
    (tmp_path / "apt-cache").write_text(f"#!/bin/sh\necho '  Candidate: {offered}'\n")
    (tmp_path / "apt-cache").chmod(0o755)
    path = {"PATH": f"{tmp_path}:{os.environ['PATH']}"}
    run = subprocess.run(ROOT / "scripts/check-system", env=path, capture_output=True, text=True)
    assert run.returncode == status and ("Ubuntu 24.04" in run.stderr) == bool(status)
