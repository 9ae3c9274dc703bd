"""Files come back from captures that the project's own channel did not make."""

import numpy as np
import pytest
from gnuradio.fsofec import load_link
from gnuradio.fsofec.receive.reception import Reception
from gnuradio.fsofec.receive.reference import compare
from gnuradio.fsofec.transport.messages import RawMessage
from lab import Bench

PAYLOAD = np.random.default_rng(1).bytes(6000)
FRAME = 25856
LINKS = {name: load_link(f"terrestrial-{name}") for name in ("polar", "ldpc")}
POLAR = LINKS["polar"]

EVERYTHING = dict(
    fading=True,
    low_pass=20e6,
    ac_coupling=10e3,
    clip=(-0.7, 0.7),
    gain=-1.0,
    offset=127.0,
    dark=30000,
    start=12345,
    loops=3.2,
    blocked=(40000, 90000),
    dropped=(150000, 150777),
    snr_db=17,
)
FAULTS = {
    "none": {},
    "fast clock": dict(ppm=200),
    "slow clock": dict(ppm=-200),
    "20 MS/s": dict(rate=20e6, ppm=30, low_pass=8e6),
    "25 MS/s": dict(rate=25e6),
    "62.5 MS/s": dict(rate=62.5e6),
    "125 MS/s": dict(rate=125e6),
    "500 MS/s": dict(rate=500e6),
    "millivolts": dict(gain=2e-3, offset=-1.5),
    "ADC counts": dict(gain=9000, offset=32768),
    "inverted": dict(gain=-1),
    "AC-coupled": dict(ac_coupling=10e3),
    "low-pass": dict(low_pass=20e6),
    "8 bits, clipped": dict(clip=(0.1, 0.8)),
    "darkness": dict(dark=70001, ppm=200),
    "noiseless darkness": dict(dark=70001, snr_db=300),
    "fading": dict(fading=True, snr_db=18),
    "brief block": dict(blocked=(5000, 11000)),
    "long block": dict(blocked=(9000, 80000), loops=5),
    "dropped": dict(dropped=(9000, 9333), loops=2),
    "late start": dict(start=14000, loops=2),
    "all at 25 MS/s": dict(EVERYTHING, rate=25e6, ppm=200),
    "all at 62.5 MS/s": dict(EVERYTHING, rate=62.5e6, ppm=-200),
    "all at 125 MS/s": dict(EVERYTHING, rate=125e6, ppm=200),
}


def receive(link, *captures, rate=50e6, **options):
    reception = Reception(link, **options)
    for capture in captures:
        reception.add([capture], rate)
    return reception


def assert_intact(reception, payload):
    assert reception.complete, reception.missing()
    assert reception.payload().tobytes() == payload


@pytest.mark.parametrize("link", LINKS)
@pytest.mark.parametrize("fault", FAULTS)
def test_a_file_survives(slots_of, link, fault):
    bench = Bench(**FAULTS[fault])
    capture = bench.capture(slots_of(LINKS[link], PAYLOAD))
    assert_intact(receive(LINKS[link], capture, rate=bench.rate), PAYLOAD)


@pytest.mark.parametrize("link", LINKS)
@pytest.mark.parametrize("payload", [b"", b"\x00", b"x", bytes(5000), b"\xff" * 1090], ids=len)
def test_plain_and_tiny_files_survive(slots_of, link, payload):
    slots = slots_of(LINKS[link], payload)
    assert_intact(receive(LINKS[link], Bench(ppm=200).capture(slots)), payload)
    bench = Bench(**{**EVERYTHING, "loops": 9 * FRAME / len(slots) + 2}, rate=25e6, ppm=-200)
    assert_intact(receive(LINKS[link], bench.capture(slots), rate=25e6), payload)


@pytest.mark.parametrize(
    "overrides",
    [
        ["waveform.modulation=ppm"],
        ["receiver.csi=pilot"],
        ["receiver.csi=none"],
        ["interleaver.depth=1"],
        ["interleaver.depth=3", "code.n=128", "code.k=45", "code.crc=crc11"],
        ["code.systematic=true", "code.bit_reversed=false", "interleaver.shuffle=false"],
        [
            "code.family=ldpc",
            "code.decoder=layered",
            "code.n=1000",
            "code.k=600",
            "code.crc=crc16-ccitt",
        ],
        ["code.family=none"],
        ["frame.pilot_length=0"],
        [
            "frame.pilot_length=7",
            "frame.pilot_spacing=100",
            "frame.pilot_pattern=110",
            "frame.preamble=64",
        ],
        ["frame.repeat_preamble=false"],
    ],
    ids=" ".join,
)
def test_other_profiles_carry_a_file(slots_of, overrides):
    link = load_link("terrestrial-polar", overrides)
    bench = Bench(
        slot_rate=link.slot_rate, ppm=-120, gain=-0.1, offset=2, dark=3000, low_pass=link.slot_rate
    )
    assert_intact(receive(link, bench.capture(slots_of(link, PAYLOAD))), PAYLOAD)


def test_darkness_is_not_counted_as_errors(slots_of):
    reception = receive(POLAR, Bench(dark=100000).capture(slots_of(POLAR, PAYLOAD)))
    assert (reception.codewords, reception.failed_codewords) == (60, 0)


@pytest.mark.parametrize("ppm", [-200, 0, 35])
def test_snr_and_clock_are_measured(slots_of, ppm):
    capture = Bench(snr_db=12, ppm=ppm, gain=3e-3, offset=1, loops=3).capture(
        slots_of(POLAR, PAYLOAD)
    )
    measured = receive(POLAR, capture).channel()
    # Edges that fall between the samples cost up to about 1 dB at five samples a symbol.
    assert 10.9 < measured["snr_db"] < 12.1
    assert measured["scintillation_index"] < 0.005
    assert measured["clock_offset_ppm"] == pytest.approx(ppm, abs=0.5)


@pytest.mark.parametrize("samples", [300_000, 1_000_000, 2_326_958])
def test_the_end_of_a_capture_does_not_move_the_measured_clock(slots_of, samples):
    """Edges fall on whole samples here, so the phase at either end is known to 0.1 symbol."""
    capture = Bench(snr_db=12, ppm=35, loops=3).capture(slots_of(POLAR, PAYLOAD))[:samples]
    slipped = (receive(POLAR, capture).channel()["clock_offset_ppm"] - 35) * 1e-6 * samples / 5
    assert abs(slipped) < 0.22


def test_holes_are_listed_and_another_capture_fills_them(slots_of):
    slots = slots_of(POLAR, PAYLOAD)
    first = Bench(blocked=(2 * FRAME, 4 * FRAME)).capture(slots)
    reception = receive(POLAR, first)
    assert not reception.complete
    assert reception.missing() == [(20 * 109, 40 * 109)]
    assert reception.failed_codewords == 20
    assert reception.payload().tobytes() == PAYLOAD[:2180] + bytes(2180) + PAYLOAD[4360:]
    second = Bench(start=1.9 * FRAME, loops=0.4, gain=-7).capture(slots)
    assert_intact(receive(POLAR, first, second), PAYLOAD)


def test_two_files_are_never_mixed(slots_of):
    other = PAYLOAD[:-1] + b"?"
    halves = (
        Bench(loops=0.5).capture(slots_of(POLAR, PAYLOAD)),
        Bench(start=3 * FRAME, loops=0.5).capture(slots_of(POLAR, other)),
    )
    reception = receive(POLAR, *halves)
    assert len(reception.payloads.assembler.files) == 2
    assert not reception.complete


def test_invalid_samples_are_erasures(slots_of):
    capture = Bench(offset=5).capture(slots_of(POLAR, PAYLOAD))
    capture[30000:50000] = np.nan
    capture[200000::5000] = np.inf
    assert_intact(receive(POLAR, capture), PAYLOAD)


@pytest.mark.parametrize("link", LINKS)
@pytest.mark.parametrize("payload", [PAYLOAD, bytes(4000)], ids=["random", "zeros"])
def test_raw_bits_come_back_padded_with_01(slots_of, link, payload):
    capture = Bench(dark=40000, snr_db=13, ppm=100).capture(
        slots_of(LINKS[link], payload, raw=True)
    )
    reception = receive(LINKS[link], capture, raw=True)
    frames = -(-8 * len(payload) // (10 * LINKS[link].k))
    assert_intact(reception, payload.ljust(frames * 10 * LINKS[link].k // 8, b"\x55"))


def test_raw_bits_keep_their_place_through_a_lost_frame(slots_of):
    capture = Bench(blocked=(FRAME, 2 * FRAME)).capture(slots_of(POLAR, PAYLOAD, raw=True))
    reception = receive(POLAR, capture, raw=True)
    assert not reception.complete
    assert reception.missing() == [(1250, 2500)]
    assert reception.payload().tobytes()[2500:6000] == PAYLOAD[2500:]


def test_errors_are_counted_against_a_reference_joined_anywhere(slots_of):
    altered = bytearray(PAYLOAD)
    altered[3000] ^= 0b1011
    bench = Bench(start=3.5 * FRAME, loops=2.2, dropped=(4.5 * FRAME, 6.5 * FRAME))
    reception = receive(POLAR, bench.capture(slots_of(POLAR, bytes(altered), raw=True)), raw=True)
    errors = compare(reception.logs, RawMessage(POLAR, PAYLOAD))
    assert errors.bit_errors % 3 == 0 and errors.bit_errors == 3 * errors.block_errors > 0
    assert errors.bits >= 70000


def test_an_error_in_the_source_reaches_the_caller():
    def chunks():
        yield np.zeros(100000, np.float32)
        raise OSError("the disk is gone")

    with pytest.raises(OSError, match="disk is gone"):
        Reception(POLAR).add(chunks(), 50e6)
