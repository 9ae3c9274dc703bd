"""Forward error correction for free-space optical links.

`__all__` is the public API. Names load on first use, so that `fsofec --help` is quick and
`fsofec doctor` works on a broken installation.
"""

from importlib import import_module
from typing import Any

from .registry import public_names as _scheme_names

_NAMES = {
    ".errors": "InputError",
    ".bindings": (
        "Crc PolarCode PolarEncoder PolarDecoder LdpcCode LdpcEncoder LdpcDecoder Turbulence "
        "QcLdpcCode QcLdpcEncoder QcLdpcDecoder StaircaseCode "
        "instruction_sets force_instruction_set interleaver deinterleaver framer clock_recovery "
        "frame_sync fading_channel error_counter"
    ),
    ".blocks": (
        "polar_encoder polar_decoder ldpc_encoder ldpc_decoder "
        "ook_modulator ook_demodulator ppm_modulator ppm_demodulator "
        "qc_ldpc_encoder qc_ldpc_decoder convolutional_interleaver convolutional_deinterleaver "
        "generic_encoder generic_decoder "
        "interference_canceller pulse_equalizer pulse_front_end"
    ),
    ".codes": "Verdict polar_code ldpc_code qc_ldpc_code frame_format",
    ".link": "load_link EnvelopeDetector",
    ".transport.block": "Transmitter",
    ".receive.block": "Receiver",
    ".offline.file_blocks": "CaptureSource WaveformSink PayloadSource PayloadSink",
    ".live.sideband": "ToSideband FromSideband",
    ".captures": "open_capture write_waveform",
    ".diagnosis.on_arrays": "analyze",
    ".channel.fading": "read_trace",
    ".channel.response": "read_response",
    ".channel.blocks": "Interference clock_wander pulse_response photodiode photon_counter",
    **_scheme_names(),
}
_MODULE_OF = {name: module for module, names in _NAMES.items() for name in names.split()}
__all__ = list(_MODULE_OF)


def __getattr__(name: str) -> Any:  # noqa: ANN401
    if name not in _MODULE_OF:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_MODULE_OF[name], __name__), name)


def __dir__() -> list[str]:
    return __all__
