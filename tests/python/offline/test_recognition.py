"""`rx` with no --link: the profile that SigMF carries, and recognising the built-in links."""

import json
from contextlib import nullcontext

import numpy as np
import pytest
import sigmf
from gnuradio.fsofec import InputError, load_link, open_capture, write_waveform
from gnuradio.fsofec.channel.air import Air
from gnuradio.fsofec.channel.model import channel_for
from gnuradio.fsofec.link.carried import link_from, record_of
from gnuradio.fsofec.offline.receiving import Receiving
from gnuradio.fsofec.receive.reception import Reception
from gnuradio.fsofec.registry import built_in_links
from gnuradio.fsofec.transport.messages import FileMessage, RawMessage
from lab import Bench

PAYLOAD = np.random.default_rng(0).bytes(600)
DOWNLINK = "waveform.repeater=true"


def air(name, keys=(), kind=FileMessage):
    link = load_link(name, keys)
    sent = link.waveform([kind(link, PAYLOAD).batches()], link.samples_per_symbol)
    channel = channel_for(link, Air(), link.sample_rate, 22)
    return np.concatenate(list(channel.through(sent)))


def receive(tmp_path, samples, rate=None, overrides=(), record=None, raw=False):
    """The reception, and what was said."""
    path, said = tmp_path / "capture.sigmf-meta", []
    write_waveform(path, [samples], samples=len(samples), sample_rate=rate, link_record=record)
    receiving = Receiving(
        [open_capture(path)],
        None,
        None,
        lambda link: Reception(link, raw),
        lambda _: nullcontext(lambda _: None),
    )
    decoded = receiving.with_any_link(overrides, said.append, said.append)
    return decoded.reception, "\n".join(said)


def assert_payload(reception, name):
    assert reception.link.name == name
    assert reception.payload().tobytes() == PAYLOAD


@pytest.mark.parametrize("name", built_in_links())
def test_every_built_in_link_is_recognised_with_no_rate(tmp_path, name):
    keys = ["interleaver.span=0.01"] * (name == "resilient")
    reception, said = receive(tmp_path, air(name, keys))
    assert_payload(reception, name)
    assert said.endswith(f"--link {name}") or (name, said) == ("terrestrial-polar", "")


def test_the_downlink_is_recognised(tmp_path):
    reception, said = receive(tmp_path, air("oicets-2", [DOWNLINK, "frame.codewords=60"]), 98.544e6)
    assert_payload(reception, "oicets-2")
    assert said.endswith(f"--link oicets-2 --set {DOWNLINK}")


def test_a_short_weak_burst_is_found_late_in_the_darkness_at_a_scopes_rate(tmp_path, slots_of):
    slots = np.pad(slots_of(load_link("terrestrial-ldpc"), PAYLOAD), (2_400_000, 100_000))
    capture = Bench(rate=31e6, snr_db=7, gain=-0.1, offset=2).capture(slots)
    assert_payload(receive(tmp_path, capture, 31e6)[0], "terrestrial-ldpc")


def test_a_subcarrier_is_recognised_at_a_much_higher_rate(tmp_path):
    assert_payload(receive(tmp_path, np.repeat(air("sdr"), 10), 20e6)[0], "sdr")


def test_overrides_go_on_top_of_the_links_that_are_tried(tmp_path):
    keys = ["waveform.symbol_rate=4e6"]
    assert_payload(
        receive(tmp_path, air("terrestrial-ldpc", keys), 50e6, keys)[0], "terrestrial-ldpc"
    )
    with pytest.raises(InputError, match=r"did you mean waveform\.symbol_rate"):
        receive(tmp_path, np.ones(100), 50e6, ["waveform.symbolrate=4e6"])


def test_the_link_with_no_crc_is_known_by_its_code_and_not_by_its_preamble(tmp_path):
    reception, _ = receive(tmp_path, air("strong-turbulence", kind=RawMessage), raw=True)
    assert reception.link.name == "strong-turbulence"
    assert reception.payload().tobytes().startswith(PAYLOAD)
    reception, said = receive(tmp_path, air("terrestrial-polar", ["code.k=700"]))
    assert (reception.link.name, reception.payload(), said) == ("terrestrial-polar", None, "")


def test_a_wrong_profile_in_the_capture_gives_way_to_the_signal(tmp_path):
    record = record_of(load_link("terrestrial-polar"))
    reception, _ = receive(tmp_path, air("terrestrial-ldpc"), record=record)
    assert_payload(reception, "terrestrial-ldpc")


def test_sigmf_carries_a_profile_and_its_code_file_through_every_command(fsofec, tmp_path):
    folder = tmp_path / "private"
    folder.mkdir()
    order = sorted(range(256), key=lambda position: (position.bit_count(), position))
    (folder / "order.txt").write_text(" ".join(map(str, order)))
    (folder / "lab.toml").write_text(
        '[waveform]\nsymbol_rate = 5e6\n[code]\nn = 256\nk = 160\nconstruction = "order.txt"\n'
    )
    (tmp_path / "payload").write_bytes(PAYLOAD)
    fsofec("tx", "payload", "-o", "sent.sigmf-meta", "--link", folder / "lab.toml")
    folder.rename(tmp_path / "gone")
    fsofec("channel", "sent.sigmf-meta", "-o", "faded.sigmf-meta", "--snr-db", 15)
    text = (tmp_path / "faded.sigmf-meta").read_text()
    assert "private" not in text and "order.txt" not in text and "construction.txt" not in text
    assert json.loads(text)["global"]["core:extensions"][0]["name"] == "fsofec"
    sigmf.sigmffile.fromfile(str(tmp_path / "faded.sigmf-meta")).validate()
    fsofec("convert", "faded.sigmf-meta", "-o", "capture.sigmf")
    result = fsofec("rx", "capture.sigmf", "-o", "out", "--json")
    assert result.json["link"] == "lab.toml" and "from the profile" in result.stderr
    assert result.json["snr_db"] == pytest.approx(15, abs=0.5)
    assert (tmp_path / "out").read_bytes() == PAYLOAD


def test_overrides_go_on_top_of_a_carried_profile_and_the_senders_settings_stay_behind():
    record = record_of(load_link(overrides=["code.k=700", "receiver.csi=genie"]))
    link = link_from(record, ["code.list_size=2"])
    assert (link.k, link.profile.code.list_size, link.csi) == (700, 2, "tracking")


def test_a_carried_profile_cannot_name_a_file(tmp_path):
    (tmp_path / "order.txt").write_text(" ".join(map(str, range(2048))))
    keys = [f"code.construction={tmp_path / 'order.txt'}"]
    record = record_of(load_link(overrides=keys))
    assert link_from(record | {"name": "../<b>\x1b"}).name == "_b__"
    record["profile"]["code"]["construction"] = str(tmp_path / "order.txt")
    with pytest.raises(InputError, match="or a file's text"):
        link_from(record)


@pytest.mark.parametrize(
    "profile",
    [
        [],
        {},
        {"format": 2},
        {"code": 3},
        {"code": {"n": None}},
        {"code": {"family": {}}},
        {"waveform": {"symbol_rate": 10**400}},
        {"code": {"construction": {"text": "\ud800"}}},
        {"code": {"family": "ldpc", "matrix": ["regular"]}},
    ],
)
def test_a_damaged_profile_gets_a_warning_and_the_capture_is_still_decoded(tmp_path, profile):
    record = {"name": "x", "profile": profile}
    reception, said = receive(tmp_path, air("terrestrial-polar"), record=record)
    assert "is damaged, so it is not used" in said
    assert_payload(reception, "terrestrial-polar")


def test_the_options_of_rx_work_with_the_recognised_link(fsofec, tmp_path):
    np.save(tmp_path / "sent.npy", air("terrestrial-ldpc", kind=RawMessage))
    (tmp_path / "payload").write_bytes(PAYLOAD)
    # It has only guessed the link, so it must not claim one.
    fsofec("channel", "sent.npy", "-o", "capture.sigmf-meta")
    assert open_capture(tmp_path / "capture.sigmf-meta").link_record is None
    options = ["--raw", "--reference", "payload", "--without-fec", "plain", "--report", "r.html"]
    result = fsofec("rx", "capture.sigmf-meta", "-o", "out", *options, "--json")
    assert (result.json["link"], result.json["bit_errors"]) == ("terrestrial-ldpc", 0)
    assert (tmp_path / "plain").read_bytes().startswith(PAYLOAD)
    assert "terrestrial-ldpc" in (tmp_path / "r.html").read_text()


def test_channel_does_not_send_a_downlink_through_the_repeater_again(fsofec, tmp_path):
    record = record_of(load_link("oicets-1", [DOWNLINK]))
    path = tmp_path / "down.sigmf"
    write_waveform(path, [np.ones(99)], samples=99, sample_rate=98.544e6, link_record=record)
    assert "already passed" in fsofec("channel", path, "-o", "again.npy", status=2).stderr
