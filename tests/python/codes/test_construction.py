"""Polar codes by weight, STPO and Monte Carlo, and the files that carry them."""

import hashlib
import itertools
import math

import numpy as np
import pytest
from gnuradio import fec, gr
from gnuradio.fsofec import InputError, PolarEncoder, Turbulence, load_link, polar_code
from gnuradio.fsofec.channel.air import Air
from gnuradio.fsofec.codes.beta_fit import fit_beta
from gnuradio.fsofec.codes.monte_carlo import independent_fading, measured_order, monte_carlo
from gnuradio.fsofec.codes.partial_order import index_bits, obeying, open_pairs
from gnuradio.fsofec.codes.polar import Design
from gnuradio.fsofec.codes.polar_file import write_order
from gnuradio.fsofec.codes.reliability import gaussian_approximation
from gnuradio.fsofec.codes.weight import polarization_weight, stpo_beta
from gnuradio.fsofec.papers.stpo_bounds import LENGTH_BOUNDS, PAIR_BOUNDS
from gnuradio.fsofec.sim.construction import Measurement, construct
from gnuradio.fsofec.sim.sweep import Sweep
from scipy import stats


def comparable(n):
    """[a, b] is true if the two rules, applied again and again, put b at or above a."""
    above = np.eye(n, dtype=bool)
    for a in reversed(range(n)):
        for high in range(n.bit_length() - 1):
            if not a >> high & 1:
                for low in [0, *(1 << bit for bit in range(high) if a >> bit & 1)]:
                    above[a] |= above[a + (1 << high) - low]
    return above


def assert_obeys(order):
    assert sorted(order) == list(range(len(order)))
    rank = np.argsort(order)
    worse, better = np.nonzero(comparable(len(order)))
    assert (rank[worse] <= rank[better]).all()


@pytest.mark.parametrize("n", [2, 8, 16, 128])
def test_the_open_pairs_are_those_that_the_rules_do_not_reach(n):
    above = comparable(n)
    expected = [[a, b] for a, b in itertools.combinations(range(n), 2) if not above[a, b]]
    assert open_pairs(n).tolist() == expected


def test_any_order_can_be_made_to_obey_and_an_obedient_one_stays():
    assert_obeys(obeying(np.random.default_rng(0).permutation(256)))
    order = gaussian_approximation(256, 3)
    assert obeying(order).tolist() == order.tolist()


@pytest.mark.parametrize("beta", [1, 1.1727, 2**0.25, (1 + 5**0.5) / 2, 1000])
def test_weights_obey_the_partial_order(beta):
    order = polarization_weight(1024, beta)
    assert_obeys(order)
    weights = index_bits(1024)[order] @ float(beta) ** np.arange(10)
    assert (np.diff(weights) >= -1e-12 * weights[1:]).all()


@pytest.mark.parametrize("pair", PAIR_BOUNDS)
def test_the_papers_bounds_follow_from_its_pairs(pair):
    """The paper prints 1.7549 for (14, 19), where its own inequality gives 1.3247."""
    expected = (1, 1.3247) if pair == (19, 14) else PAIR_BOUNDS[pair]
    assert sorted(pair) in open_pairs(32).tolist()
    assert fit_beta(np.array([pair])).interval == pytest.approx(expected, abs=1e-4)


def test_the_papers_pairs_give_its_interval_on_each_side_of_the_switch():
    below = list(PAIR_BOUNDS)
    above = [pair[::-1] if pair == (7, 24) else pair for pair in below]
    for pairs, expected in zip((below, above), LENGTH_BOUNDS[32], strict=True):
        assert fit_beta(np.array(pairs)).interval == pytest.approx(expected, abs=1e-4)


def test_pairs_that_admit_no_beta_are_counted():
    fit = fit_beta(np.array([(7, 24), (3, 4), (8, 3), (12, 7)]))
    assert (fit.interval, fit.contradicted) == (None, 1)
    assert fit.best_interval == pytest.approx((1.1787, 1.3247), abs=1e-4)


def test_the_fit_finds_the_beta_that_made_an_order():
    pairs = open_pairs(256)
    rank = np.argsort(polarization_weight(256, 1.21))
    pairs = np.where((rank[pairs[:, 0]] < rank[pairs[:, 1]])[:, None], pairs, pairs[:, ::-1])
    low, high = fit_beta(pairs).interval
    assert low < 1.21 < high < low + 0.01


@pytest.mark.parametrize(("n", "switch"), [(32, 5.25), (128, 5.08), (1024, 5.0)])
def test_stpo_lies_in_the_papers_interval_on_both_sides(n, switch):
    for snr_db, (low, high) in zip((switch - 0.01, switch + 0.01), LENGTH_BOUNDS[n], strict=True):
        assert low < stpo_beta(n, snr_db) < high


def test_the_genie_counts_the_errors_of_a_repetition_code():
    words = 2**22 // 8
    errors = independent_fading(8, -3.0, 0.0, 2**22).errors[-1]
    expected = words * stats.norm.sf(math.sqrt(8 * 10**-0.3 / 2))
    assert abs(errors - expected) < 4 * math.sqrt(expected)


def test_channels_too_good_to_fail_are_ranked_as_theory_ranks_them():
    genie = independent_fading(1024, 6.0, 0.0, 2**23)
    order, spotless = measured_order(genie), genie.errors == 0
    assert_obeys(order)
    assert spotless.sum() > 400
    ours, theory = np.argsort(order), np.argsort(gaussian_approximation(1024, 6.0))
    assert stats.spearmanr(ours[spotless], theory[spotless])[0] > 0.99


def test_monte_carlo_beats_a_code_for_another_channel():
    def bler(*keys):
        overrides = ["receiver.csi=genie", "code.n=256", "code.k=128", *keys]
        air = Air(Turbulence.from_rytov(3.5), 0.0)
        link = load_link("strong-turbulence", overrides)
        return Sweep(link, air, codewords=40000, errors=0).point(12.0).bler_interval

    design = ("code.design_snr_db=12", "code.design_rytov=3.5")
    assert (
        bler("code.construction=monte-carlo", *design)[1] < bler("code.construction=ga", *design)[0]
    )


@pytest.mark.parametrize(
    ("make", "digest"),
    [
        (lambda: polarization_weight(32768), "bc0e36340e2d5782"),
        (lambda: monte_carlo(256, 12.0, 3.5), "70f5e3eeb55d6072"),
    ],
    ids=["pw", "monte-carlo"],
)
def test_a_profiles_code_never_changes(make, digest):
    assert hashlib.sha256(make().astype("<u2").tobytes()).hexdigest()[:16] == digest


def test_the_procedure_finds_an_interval_or_says_that_there_is_none():
    where = Measurement(Air(Turbulence.from_rytov(3.5), 0.0), codewords=50000)
    short, long = (construct("stpo-fit", Design(n, 8.0), where, lambda _: None) for n in (16, 512))
    assert short.facts["beta_interval"] == pytest.approx((1, 1.3247), abs=1e-4)
    assert not short.warning
    assert long.facts["beta_interval"] is None and "admit no beta" in long.warning


@pytest.mark.parametrize(("layout", "k"), [("fsofec", None), ("aff3ct", None), ("gr-fec", 20)])
def test_a_written_code_reads_back(tmp_path, layout, k):
    write_order(tmp_path / "code.txt", polarization_weight(64), layout, k, "pw")
    expected = polar_code(64, 20, None, "pw").positions
    assert polar_code(64, 20, None, tmp_path / "code.txt").positions == expected


def test_an_aff3ct_file_is_written_as_aff3ct_writes_it(shared, tmp_path):
    words = (shared / "codes/5G_N_1024.pc").read_text().split()
    write_order(tmp_path / "a.pc", np.array(words[:2:-1], int), "aff3ct", None, "")
    assert (tmp_path / "a.pc").read_text().split() == words


def test_gr_fec_encodes_alike_from_our_frozen_positions(tmp_path):
    from gnuradio import blocks

    write_order(tmp_path / "frozen.txt", polarization_weight(64), "gr-fec", 24, "")
    frozen = [int(word) for word in (tmp_path / "frozen.txt").read_text().strip("[]\n").split(",")]
    word = np.random.default_rng(0).integers(0, 2, 24)
    encoder = fec.encoder(fec.polar_encoder.make(64, 24, frozen, [0] * 40, False), 1, 1)
    source, sink, graph = (
        blocks.vector_source_b(word.tolist()),
        blocks.vector_sink_b(),
        gr.top_block(),
    )
    graph.connect(source, encoder, sink)
    graph.run()
    assert list(sink.data()) == PolarEncoder(polar_code(64, 24, None, "pw")).encode(word).tolist()


def test_a_code_file_of_a_later_format_is_refused(tmp_path):
    (tmp_path / "code.txt").write_text("# fsofec polar order, format 2\n0 1 2 3")
    with pytest.raises(InputError, match="format 2"):
        polar_code(4, 2, None, tmp_path / "code.txt")


def test_a_code_measured_on_a_trace_goes_into_a_profile(fsofec, tmp_path):
    np.save(tmp_path / "trace.npy", np.random.default_rng(0).gamma(2, size=5000))
    (tmp_path / "link.toml").write_text('[code]\nn = 128\nk = 40\nconstruction = "code.txt"')
    order = fsofec(
        *("construct", "-n", 128, "--method", "monte-carlo", "--link", "link.toml"),
        *("--trace", "trace.npy", "--trace-rate", 1e5, "--codewords", 5000),
        *("-o", "code.txt", "--json"),
    ).json["order"]
    assert_obeys(order)
    assert load_link(tmp_path / "link.toml").k == 40
    assert polar_code(128, 64, None, tmp_path / "code.txt").positions == sorted(order[64:])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("-n 100 --method pw", "such as 128"),
        ("-n 8 --method pw --pw-beta nan", "beta must be"),
        ("-n 8 --method pw --beta 1.2", "--pw-beta"),
        ("-n 8 --method pw -o x --format gr-fec", "-k go together"),
        ("-n 16 --method stpo-fit --snr-db 40 --codewords 100", "decide none"),
    ],
)
def test_bad_options_are_named(fsofec, arguments, message):
    assert message in fsofec("construct", *arguments.split(), status=2).stderr
