"""Prints the table of docs/front-end.md: the SNR that each fault needs for a BLER of 1e-2."""

import sys
from bisect import bisect_left
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from gnuradio.fsofec import load_link
from gnuradio.fsofec.receive.reception import Reception
from gnuradio.fsofec.transport.messages import RawMessage

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests/python/support"))
from faulty_bench import GOALS, FaultyBench

SNRS_DB = np.arange(-2, 34.1, 0.25).tolist()
# Link, overrides and codewords.
COLUMNS = [
    ("terrestrial-polar", ["receiver.equalizer=off"], 1000),
    ("terrestrial-polar", [], 1000),
    ("resilient", ["interleaver.span=0.02"], 100),
]


def needed_snr_db(name: str, overrides: list[str], codewords: int, faults: dict[str, Any]) -> str:
    link = load_link(name, overrides)
    payload = np.random.default_rng(0).bytes(codewords * link.k // 8)
    slots = np.concatenate(list(link.air_bits(RawMessage(link, payload).batches())))

    @cache
    def works(snr_db: float) -> bool:
        reception = Reception(link, raw=True)
        reception.add([FaultyBench(snr_db, **faults).capture(slots)], link.sample_rate)
        return bool(reception.codewords - reception.failed_codewords >= 0.99 * codewords)

    return f"{SNRS_DB[bisect_left(SNRS_DB, True, key=works)]:g}" if works(SNRS_DB[-1]) else "fails"


if __name__ == "__main__":
    for fault in sys.argv[1:] or GOALS:
        cells = [needed_snr_db(*column, GOALS[fault][0]) for column in COLUMNS]
        print(f"| {fault} | {' | '.join(cells)} |", flush=True)
