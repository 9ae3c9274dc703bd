import json
import os
import socket
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import settings
from processes import Processes
from repository import ROOT

# As in the command. Idle BLAS threads would spin on the cores that the other workers need.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    folder = ROOT.parent / "shared"
    if not folder.is_dir():
        pytest.skip("needs the third-party captures and codes in ../shared")
    return folder


@pytest.fixture
def fsofec(tmp_path):
    """Run the command in tmp_path and check its exit status; `.json` holds what --json printed."""

    def run(*arguments, status=0):
        words = [str(argument) for argument in arguments]
        result = subprocess.run(
            [sys.executable, "-m", "gnuradio.fsofec", *words],
            cwd=tmp_path,
            capture_output=True,
            text=True,
            timeout=300,
        )
        assert "Traceback" not in result.stderr, result.stderr
        assert result.returncode == status, result.stdout + result.stderr
        if "--json" in words and status != 2:
            result.json = json.loads(result.stdout)
        return result

    return run


@pytest.fixture(scope="session")
def slots_of():
    """The levels, one a slot, that a link sends for a payload."""
    from gnuradio.fsofec.bindings import Modulator
    from gnuradio.fsofec.transport.messages import FileMessage, RawMessage

    def slots(link, payload, raw=False):
        message = (RawMessage if raw else FileMessage)(link, payload)
        bits = np.concatenate(list(link.air_bits(message.batches())))
        return Modulator(link.modulation, link.signal.slots_per_symbol).process(bits)

    return slots


@pytest.fixture
def processes(tmp_path):
    with Processes(tmp_path) as started:
        yield started


@pytest.fixture
def udp_listener():
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as listener:
        listener.bind(("127.0.0.1", 0))
        yield listener
