"""The files that `fsofec analyze` saves."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ..captures import write_waveform
from ..captures.pulse_file import pulse_channel
from ..captures.writers import files_of, format_for
from ..errors import InputError
from ..files import check_output
from ..units import option_value
from .examination import Examination

# A pulse whose area is less, of that of its magnitude, has come through a capacitor.
_LEAST_AREA = 0.05


def check_outputs(
    inputs: Sequence[Path],
    bits: Path | None,
    trace: Path | None,
    response: Path | None,
    report: Path | None,
) -> None:
    if bits is not None and bits.suffix.lower() != ".npy":
        raise InputError(f"cannot write {bits}: --bits writes a .npy file")
    outputs = list(filter(None, [bits, report]))
    for path, content in ((trace, "trace"), (response, "response")):
        if path is not None and format_for(path).needs_range:
            raise InputError(
                f"cannot write {path}: that format would rescale the {content}; "
                "use .csv or .sigmf-meta"
            )
        outputs += files_of(path) if path else []
    if len({path.resolve() for path in outputs}) < len(outputs):
        raise InputError(
            "--bits, --save-response, --save-trace and --report each need a file of their own"
        )
    for path in outputs:
        check_output(path, *inputs)


def save_trace(found: Examination, path: Path) -> list[str]:
    """Returns warnings."""
    fading = found.fading
    if fading is None or len(fading.traces[0]) < 2:
        return [f"there is too little signal for a fading trace, so {path} was not written"]
    if not found.has_rate:
        return [f"a fading trace needs --sample-rate or --symbol-rate, so {path} was not written"]
    trace, rate = fading.traces[0].astype(np.float32), 1 / fading.step
    write_waveform(path, [trace], samples=len(trace), sample_rate=rate, channels=["intensity"])
    if format_for(path).holds_rate:
        return []
    return [f"{path} cannot hold its rate; replay it with --trace-rate {rate:.9g}"]


def save_response(found: Examination, path: Path) -> str:
    """Returns a line on how to replay it, or on why that cannot be done."""
    if (measured := found.measured) is None:
        return f"warning: the sent symbols were not found, so {path} was not written"
    pulse, rate = measured.comparison.pulse, None
    values, per_symbol = pulse.values * found.survey.deviation, pulse.per_symbol
    symbol_rate = found.survey.sample_rate / measured.period
    if found.has_rate and format_for(path).holds_rate:
        rate = symbol_rate * per_symbol
    else:
        values, per_symbol = values.reshape(-1, per_symbol).mean(axis=1), 1
    write_waveform(
        path,
        [values.astype(np.float32)],
        samples=len(values),
        sample_rate=rate,
        channels=[pulse_channel(per_symbol)],
    )
    if not abs(values.sum()) > _LEAST_AREA * np.abs(values).sum():
        return f"warning: the bench passes no DC, so `channel` and `sim` cannot replay {path}"
    link = f"at {option_value(symbol_rate)} Bd" if found.has_rate else "at this symbol rate"
    kind = "" if rate else f" {path.name} has one value a symbol, and no rate of its own."
    return (
        f"To try a link {link} on this bench, give `channel` or `sim` --response {path} "
        f"--snr-db {pulse.snr_db:.1f}.{kind}"
    )
