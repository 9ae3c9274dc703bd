"""What `fsofec analyze` prints and saves."""

import math
from pathlib import Path
from typing import Any

import numpy as np

from ..captures import write_waveform
from ..captures.writers import files_of, format_for
from ..errors import InputError
from ..files import check_output
from ..units import counted, quantity
from .analyze import Analysis, Signal
from .clipping import clipped_shares
from .fading import Fading
from .impairments.measure import impairment_results
from .impairments.wording import impairment_rows

Rows = list[tuple[str, str]]


def check_outputs(
    capture: Path, bits: Path | None, trace: Path | None, report: Path | None
) -> None:
    if bits is not None and bits.suffix.lower() != ".npy":
        raise InputError(f"cannot write {bits}: --bits writes a .npy file")
    if trace is not None and format_for(trace).needs_range:
        raise InputError(
            f"cannot write {trace}: that format would rescale the trace; use .csv or .sigmf-meta"
        )
    outputs = [*filter(None, [bits, report]), *(files_of(trace) if trace else [])]
    if len({path.resolve() for path in outputs}) < len(outputs):
        raise InputError("--bits, --save-trace and --report each need a file of their own")
    for path in outputs:
        check_output(path, capture)


def save_trace(analysis: Analysis, path: Path) -> list[str]:
    """Returns warnings."""
    fading = analysis.signal.fading if analysis.signal else None
    if fading is None or len(fading.traces[0]) < 2:
        return [f"there is too little signal for a fading trace, so {path} was not written"]
    trace, rate = fading.traces[0].astype(np.float32), 1 / fading.step
    write_waveform(path, [trace], samples=len(trace), sample_rate=rate, channels=["intensity"])
    if format_for(path).holds_rate:
        return []
    return [f"{path} cannot hold its rate; replay it with --trace-rate {rate:.9g}"]


def results(analysis: Analysis, findings: list[str]) -> dict[str, Any]:
    """The keys of `fsofec analyze --json`."""
    signal = analysis.signal
    levels, fading = (signal.levels, signal.fading) if signal else (None, None)
    fits = fading and fading.fits
    result: dict[str, Any] = {
        "symbol_rate": signal and signal.symbol_rate,
        "bits": signal.bits if signal else 0,
        "snr_db": levels and levels.snr_db,
        "q_factor": levels and levels.q_factor,
        "extinction_ratio_db": levels and levels.extinction_ratio_db,
        "clipped_fraction": sum(clipped_shares(analysis.survey)),
        "scintillation_index": fading and fading.scintillation_index,
        "coherence_time": fading and fading.coherence_time,
        "fades": fading and _fades(fading),
        "gamma_gamma": fits
        and {"alpha": fits.alpha, "beta": fits.beta, "misfit": fits.gamma_gamma_misfit},
        "log_normal": fits and {"sigma": fits.sigma, "misfit": fits.log_normal_misfit},
        **impairment_results(signal.impairments if signal else None),
        "diagnosis": findings,
    }
    if analysis.prbs_order is not None:
        count = signal.prbs if signal and analysis.succeeded else None
        result["bit_errors"] = count and count.errors
        result["ber"] = count and count.errors / count.bits
        result["slips"] = count and count.slips
    return result


def _fades(fading: Fading) -> dict[str, float]:
    durations = fading.fade_durations
    return {
        "count": len(durations),
        "mean_duration": float(durations.mean()) if len(durations) else math.nan,
        "longest_duration": float(durations.max()) if len(durations) else math.nan,
    }


def describe(analysis: Analysis) -> str:
    if analysis.signal is None:
        return "no signal was measured"
    return "\n".join(f"{name:<20} {value}" for name, value in rows(analysis, analysis.signal))


def rows(analysis: Analysis, signal: Signal) -> Rows:
    levels, period = signal.levels, analysis.survey.sample_rate / signal.symbol_rate
    extinction = f"{levels.extinction_ratio_db:.1f} dB, if 0 is darkness"
    if math.isnan(levels.extinction_ratio_db):
        extinction = "unknown: the levels do not lie on one side of 0"
    found = [
        ("symbol rate", f"{quantity(signal.symbol_rate, 'Bd', 7)}, {period:.4g} samples a symbol"),
        ("bits", f"{signal.bits:,}"),
        ("SNR", f"{levels.snr_db:.1f} dB"),
        *impairment_rows(signal.impairments),
        ("Q", f"{levels.q_factor:.2f}"),
        ("levels", f"{levels.off_level:.3g} and {levels.off_level + levels.amplitude:.3g}"),
        ("extinction ratio", extinction),
        ("clipped samples", f"{sum(clipped_shares(analysis.survey)):.2%}"),
    ]
    if (count := signal.prbs) and count.bits:
        errors = f"{counted(count.errors, 'error')}, BER {count.errors / count.bits:.3g}"
        found.append((f"PRBS{analysis.prbs_order}", f"{errors}, {counted(count.slips, 'slip')}"))
    if not math.isnan(index := signal.fading.scintillation_index):
        found.append(("scintillation index", f"{index:.3g}" if index >= 1e-3 else "below 0.001"))
    return found + fading_rows(signal.fading)


def fading_rows(fading: Fading) -> Rows:
    found = []
    if not math.isnan(fading.coherence_time):
        found.append(("coherence time", quantity(fading.coherence_time, "s")))
    if (fades := _fades(fading))["count"]:
        mean, longest = (quantity(fades[key], "s") for key in ("mean_duration", "longest_duration"))
        found.append(("fades of 3 dB", f"{fades['count']:,}, mean {mean}, longest {longest}"))
    if fits := fading.fits:
        shapes = f"alpha {fits.alpha:.4g}, beta {fits.beta:.4g}"
        found.append(("gamma-gamma fit", f"{shapes}, misfit {fits.gamma_gamma_misfit:.3f}"))
        found.append(
            ("log-normal fit", f"sigma {fits.sigma:.3g}, misfit {fits.log_normal_misfit:.3f}")
        )
    return found
