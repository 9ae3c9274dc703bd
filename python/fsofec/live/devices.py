"""Radios and sound cards as chains of stock blocks, with real samples at the near end."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ..errors import InputError
from ..link import Link

Blocks = list[Any]
_MAX_RATE_ERROR = 500e-6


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
    return [(audio.sink if transmit else audio.source)(round(_rate(link, transmit)), device, True)]


def uhd(arguments: str, link: Link, tuning: Tuning, transmit: bool) -> Blocks:
    from gnuradio import uhd

    if tuning.frequency:
        _need_subcarrier(link, "a tuned radio", "sdr")
    stream = uhd.stream_args(cpu_format="fc32", channels=[0])
    usrp = uhd.usrp_sink(arguments, stream, "") if transmit else uhd.usrp_source(arguments, stream)
    if tuning.subdev:
        usrp.set_subdev_spec(tuning.subdev, 0)
    usrp.set_samp_rate(_rate(link, transmit))
    _check_rate(usrp.get_samp_rate(), link, transmit)
    usrp.set_center_freq(tuning.frequency, 0)
    if tuning.gain is not None:
        usrp.set_gain(tuning.gain, 0)
    if tuning.antenna:
        usrp.set_antenna(tuning.antenna, 0)
    return _with_converter(usrp, tuning, transmit)


def soapy(arguments: str, link: Link, tuning: Tuning, transmit: bool) -> Blocks:
    from gnuradio import soapy

    _need_subcarrier(link, "an SDR", "sdr")
    if not tuning.frequency:
        raise InputError("an SDR needs --frequency")
    radio = (soapy.sink if transmit else soapy.source)(arguments, "fc32", 1, "", "", [""], [""])
    radio.set_sample_rate(0, _rate(link, transmit))
    _check_rate(radio.get_sample_rate(0), link, transmit)
    radio.set_frequency(0, tuning.frequency)
    if tuning.gain is not None:
        radio.set_gain(0, tuning.gain)
    if tuning.antenna:
        radio.set_antenna(0, tuning.antenna)
    return _with_converter(radio, tuning, transmit)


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
    try:
        return DRIVERS[driver](arguments, link, tuning, transmit)
    except (RuntimeError, ValueError, LookupError) as error:
        raise InputError(f"cannot open {endpoint}: {error}") from error


def _with_converter(radio: object, tuning: Tuning, transmit: bool) -> Blocks:
    from gnuradio import blocks

    from .sideband import FromSideband, ToSideband

    # Untuned, as with LFTX and LFRX, the I path is the signal itself.
    if transmit:
        return [ToSideband() if tuning.frequency else blocks.float_to_complex(), radio]
    return [radio, FromSideband() if tuning.frequency else blocks.complex_to_real()]


def _need_subcarrier(link: Link, what: str, suggestion: str) -> None:
    if not link.subcarrier:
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
