"""Radios and sound cards as chains of stock blocks, with real samples at the near end."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from itertools import count, islice
from typing import Any

import numpy as np

from .. import packages
from ..codes.monte_carlo import random_bits
from ..errors import InputError, warn_of_input
from ..link import Link
from . import device_log
from .running import killable

Blocks = list[Any]
_MAX_RATE_ERROR = 500e-6
# Well above the steps of synthesizers and amplifiers.
_MAX_TUNING_ERROR_HZ = 1e3
_MAX_GAIN_ERROR_DB = 2.0
_PEAK_SAMPLES = 1 << 18
_OTHER_AUDIO_RATE = re.compile(r"unable to support sampling rate .* requested (\d+) instead")


@dataclass(frozen=True)
class Tuning:
    frequency: float = 0.0
    gain: float | None = None
    antenna: str | None = None
    subdev: str | None = None
    amplitude: float = 0.5  # Of full scale.


def audio(device: str, link: Link, tuning: Tuning, transmit: bool) -> Blocks:
    from gnuradio import audio

    _need_subcarrier(link, "a sound card", "sound-card")
    card = (audio.sink if transmit else audio.source)(round(_rate(link, transmit)), device, True)
    # gr-audio takes the nearest rate that the card has, and says so only in the log.
    if other := _OTHER_AUDIO_RATE.search("\n".join(device_log.new_messages())):
        _check_rate(float(other[1]), link, transmit)
    return [card]


def uhd(arguments: str, link: Link, tuning: Tuning, transmit: bool) -> Blocks:
    from gnuradio import uhd

    if tuning.frequency:
        _need_subcarrier(link, "a tuned radio", "sdr")
    stream = uhd.stream_args(cpu_format="fc32", channels=[0])
    try:
        usrp = (
            uhd.usrp_sink(arguments, stream, "") if transmit else uhd.usrp_source(arguments, stream)
        )
    except (RuntimeError, LookupError) as error:
        if packages.has_uhd_tools():
            raise
        raise InputError(f"{error}; a USRP needs its images: {packages.UHD_CURE}") from error
    if tuning.subdev:
        try:
            usrp.set_subdev_spec(tuning.subdev, 0)
        except (RuntimeError, ValueError, LookupError) as error:
            raise InputError(
                f"it has no subdevice {tuning.subdev} ({error}). Port A of an LFTX or LFRX is "
                "--subdev A:0 --antenna A on an X300 or X310, and --subdev A:A on other USRPs"
            ) from error
    if tuning.antenna:
        usrp.set_antenna(tuning.antenna, 0)
    usrp.set_samp_rate(_rate(link, transmit))
    usrp.set_center_freq(tuning.frequency, 0)
    _check_rate(usrp.get_samp_rate(), link, transmit)
    _check_frequency(usrp.get_center_freq(0), tuning)
    if tuning.gain is not None:
        usrp.set_gain(tuning.gain, 0)
        _check_gain(usrp.get_gain(0), tuning.gain)
    return _with_converter(usrp, tuning, transmit)


def soapy(arguments: str, link: Link, tuning: Tuning, transmit: bool) -> Blocks:
    from gnuradio import soapy

    _need_subcarrier(link, "an SDR", "sdr")
    if not tuning.frequency:
        raise InputError("an SDR needs --frequency")
    try:
        radio = (soapy.sink if transmit else soapy.source)(arguments, "fc32", 1, "", "", [""], [""])
    except RuntimeError as error:
        if "no match" not in str(error):
            raise
        driver = re.search(r"driver\s*=\s*(\w+)", arguments)
        raise InputError(
            "no such radio is connected, or its driver is missing: "
            f"{packages.soapy_cure(driver[1] if driver else '')}. "
            f"Installed drivers: {', '.join(packages.soapy_modules()) or 'none'}"
        ) from error
    if tuning.antenna:
        radio.set_antenna(0, tuning.antenna)
    radio.set_sample_rate(0, _rate(link, transmit))
    radio.set_frequency(0, tuning.frequency)
    _check_rate(radio.get_sample_rate(0), link, transmit)
    _check_frequency(radio.get_frequency(0), tuning)
    if tuning.gain is not None:
        _set_soapy_gain(radio, tuning.gain)
    return _with_converter(radio, tuning, transmit)


def _set_soapy_gain(radio: Any, gain: float) -> None:  # noqa: ANN401
    # gr-soapy only logs a gain that is out of range.
    limits = radio.get_gain_range(0)
    if not limits.minimum() <= gain <= limits.maximum():
        raise InputError(
            f"its gain runs from {limits.minimum():g} to {limits.maximum():g} dB, not {gain:g}"
        )
    if radio.has_gain_mode(0):
        radio.set_gain_mode(0, False)
    before = radio.get_gain(0)
    radio.set_gain(0, gain)
    # SoapySDR answers 0 for a driver that cannot tell.
    if before == radio.get_gain(0) == 0 and abs(gain) > _MAX_GAIN_ERROR_DB:
        warn_of_input(f"the radio does not report its gain, so it is assumed to be {gain:g} dB")
    else:
        _check_gain(radio.get_gain(0), gain, limits.step())


DRIVERS: dict[str, Callable[[str, Link, Tuning, bool], Blocks]] = {
    "audio": audio,
    "uhd": uhd,
    "soapy": soapy,
}


def is_device(endpoint: str) -> bool:
    return endpoint.partition(":")[0] in DRIVERS


def open_device(endpoint: str, link: Link, tuning: Tuning, transmit: bool) -> Blocks:
    """The blocks in the order that samples pass them."""
    driver, _, arguments = endpoint.partition(":")
    device_log.new_messages()
    try:
        with killable():
            return DRIVERS[driver](arguments, link, tuning, transmit)
    except (RuntimeError, ValueError, LookupError) as error:
        raise InputError(f"cannot open {endpoint}: {error}") from error


def peak_of(endpoint: str, link: Link, tuning: Tuning) -> float:
    """The highest level that reaches a device, for a waveform that spans full scale."""
    if not tuning.frequency or endpoint.startswith("audio:"):
        return 1.0
    from .sideband import sideband_peak

    frames = (random_bits(seed, link.frame_words * link.k).reshape(-1, link.k) for seed in count())
    pieces = islice(link.live_waveform(frames), _PEAK_SAMPLES // link.live_chunk + 1)
    return max(1.0, sideband_peak(np.concatenate(list(pieces))))


def _with_converter(radio: object, tuning: Tuning, transmit: bool) -> Blocks:
    from gnuradio import blocks

    from .sideband import FromSideband, ToSideband

    # Untuned, as with LFTX and LFRX, the I path is the signal itself.
    if transmit:
        return [ToSideband() if tuning.frequency else blocks.float_to_complex(), radio]
    return [radio, FromSideband() if tuning.frequency else blocks.complex_to_real()]


def _need_subcarrier(link: Link, what: str, suggestion: str) -> None:
    if link.signal.needs_dc:
        raise InputError(
            f"{what} passes no DC: use --link {suggestion}, or set waveform.subcarrier"
        )


def _rate(link: Link, transmit: bool) -> float:
    return link.sample_rate if transmit else link.received_rate


def _check_rate(actual: float, link: Link, transmit: bool) -> None:
    wanted = _rate(link, transmit)
    if abs(actual / wanted - 1) > _MAX_RATE_ERROR:
        advice = f"; add --set waveform.sample_rate={actual:.12g}" * (wanted == link.sample_rate)
        raise InputError(f"it runs at {actual:g} samples a second, not at {wanted:g}{advice}")


def _check_frequency(actual: float, tuning: Tuning) -> None:
    if not abs(actual - tuning.frequency) <= _MAX_TUNING_ERROR_HZ:
        raise InputError(
            f"it is tuned to {actual / 1e6:.9g} MHz, not to {tuning.frequency / 1e6:.9g} MHz; "
            "give a --frequency that it can reach"
        )


def _check_gain(actual: float, wanted: float, step: float = 0.0) -> None:
    if not abs(actual - wanted) <= max(_MAX_GAIN_ERROR_DB, step):
        raise InputError(f"it set its gain to {actual:g} dB, not to {wanted:g} dB")
