"""A scheme is a way to put frames on light. Its folder has a module for each layer.

`link.py` names its Link class `LINK`, `sim.py` its Simulation `SIMULATION`, and `report.py` its
Reporter `REPORTER`. Each layer loads its own, so imports still point one way.
"""

from importlib import import_module
from typing import Any, Literal

PLAIN_LAYOUT = "plain"

# By waveform.modulation and frame.layout.
SCHEMES = {
    ("ook", PLAIN_LAYOUT): "pilots",
    ("ppm", PLAIN_LAYOUT): "pilots",
    ("bpsk", PLAIN_LAYOUT): "pilots",
    ("ppm", "oicets"): "oicets",
    ("ook", "resilient"): "resilient",
    ("ofdm", PLAIN_LAYOUT): "ofdm",
    ("dp-qpsk", PLAIN_LAYOUT): "mdm",
}
_ENTRIES = {"link": "LINK", "sim": "SIMULATION", "report": "REPORTER"}


def entry(scheme: str, layer: Literal["link", "sim", "report"]) -> Any:  # noqa: ANN401
    return getattr(import_module(f".{scheme}.{layer}", __name__), _ENTRIES[layer])
