"""The equalizers' figures, as keys and as a table."""

from typing import Any

from .compare import Comparison, Outcome
from .scoring import FEC_THRESHOLDS


def equalizer_results(comparison: Comparison) -> dict[str, dict[str, Any]]:
    return {name: _results(outcome) for name, outcome in comparison.outcomes.items()}


def _results(outcome: Outcome) -> dict[str, Any]:
    score, design, decoded = outcome.score, outcome.design, outcome.decoded
    result = {
        "snr_db": score.snr_db,
        "ber": score.ber,
        "ngmi": outcome.ngmi,
        "bits": score.bits,
        "bit_errors": score.errors,
        "fec_thresholds": score.thresholds_met,
        "taps": design.linear_taps if design else 1,
        "feedback_taps": design.size.feedback if design else 0,
        "product_taps": design.product_taps if design else 0,
    }
    if decoded:
        result |= {"codewords": decoded.codewords, "failed_codewords": decoded.failed}
    return result


def ber_text(errors: int, bits: int) -> str:
    return f"{errors / bits:.2e}" if errors else f"0 in {bits:,}"


def equalizer_table(comparison: Comparison) -> list[list[str]]:
    """The first row is the heading."""
    results = equalizer_results(comparison)
    is_coded = "codewords" in results["none"]
    table = [
        [
            "equalizer",
            "taps",
            "SNR",
            "BER",
            "NGMI",
            *["failed codewords"] * is_coded,
            "FEC thresholds met",
        ]
    ]
    for name, own in results.items():
        taps = (own[key] for key in ("taps", "feedback_taps", "product_taps"))
        failed = [f"{own['failed_codewords']:,} of {own['codewords']:,}"] if is_coded else []
        table.append(
            [
                name,
                "+".join(str(count) for count in taps if count),
                f"{own['snr_db']:.1f} dB",
                ber_text(own["bit_errors"], own["bits"]),
                f"{own['ngmi']:.4f}",
                *failed,
                "all"
                if len(met := own["fec_thresholds"]) == len(FEC_THRESHOLDS)
                else ", ".join(met) or "none",
            ]
        )
    return table
