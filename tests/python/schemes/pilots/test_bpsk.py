"""BPSK on a link with pilots."""

import numpy as np
import pytest
from gnuradio.fsofec import load_link
from gnuradio.fsofec.channel.air import Air
from gnuradio.fsofec.receive.reception import Reception
from gnuradio.fsofec.sim.sweep import Sweep
from lab import Bench
from scipy import stats

BPSK = "waveform.modulation=bpsk"


@pytest.mark.parametrize(("level", "csi"), [("symbol", "genie"), ("waveform", "tracking")])
def test_uncoded_bits_match_the_closed_form(level, csi):
    link = load_link("terrestrial-polar", [BPSK, "code.family=none", f"receiver.csi={csi}"])
    point = Sweep(link, Air(), level, codewords=50, errors=0, workers=1).point(4.0)
    low, high = stats.binom.interval(0.999, 50 * link.k, stats.norm.sf(10 ** (4 / 20)))
    # Estimating the levels costs a little.
    assert low < point.bit_errors < high * (1.05 if csi == "tracking" else 1)


def test_a_file_comes_back_with_its_snr(slots_of):
    link, payload = load_link("terrestrial-polar", [BPSK]), np.random.default_rng(0).bytes(5000)
    slots = slots_of(link, payload)
    assert set(slots) == {-1, 1}
    reception = Reception(link)
    # The bench sets its noise for a power of 1/2.
    reception.add([Bench(rate=200e6, snr_db=5, gain=-1, ppm=30).capture(slots)], 200e6)
    assert reception.payload().tobytes() == payload
    assert reception.channel()["snr_db"] == pytest.approx(8, abs=0.4)
