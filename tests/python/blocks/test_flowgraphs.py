"""Every example compiles with grcc, and runs unless it needs hardware."""

import importlib.util
import os
import socket
import sys
from itertools import pairwise
from unittest import mock

import numpy as np
import pytest
import yaml
from flowgraphs import counts, grcc, run
from gnuradio import audio, blocks, gr, soapy, uhd
from gnuradio.fsofec import companion
from lab import Bench
from processes import assert_datagrams_cross, free_port
from repository import ROOT

EXAMPLES = sorted(path.stem for path in (ROOT / "apps").glob("*.grc"))
DEFINITIONS = [
    yaml.safe_load(path.read_text()) for path in sorted((ROOT / "grc").glob("*.block.yml"))
]
# GNU Radio logs to standard output unless it is told otherwise.
HEADLESS = {"QT_QPA_PLATFORM": "offscreen", "GR_CONF_LOG_LOG_FILE": "stderr"}


@pytest.fixture(scope="module")
def compiled(tmp_path_factory):
    folder = tmp_path_factory.mktemp("flowgraphs")
    result = grcc(folder, *companion.copy_examples(folder)[0])
    assert sorted(path.stem for path in folder.glob("*.py")) == EXAMPLES, (
        result.stdout + result.stderr
    )
    return folder


def test_the_link_and_its_stages_make_the_same_errors(compiled):
    whole, staged = (
        counts(run(compiled / name, "--snr-db", 9, "--codewords", 1500))
        for name in ("loopback.py", "stages.py")
    )
    assert whole == staged
    assert whole[3] == 1500 and 20 < whole[2] < 200  # Known fading gives about 6%.


def test_the_resilient_link_runs_stage_by_stage(compiled):
    assert counts(run(compiled / "resilient.py", "--codewords", 50, "--snr-db", 7))[2:] == [0, 50]


@pytest.mark.parametrize("name", ["ccsds_hpe", "sda_oct"])
def test_the_standards_run_stage_by_stage(compiled, name):
    assert counts(run(compiled / f"{name}.py", "--codewords", 20))[2:] == [0, 20]


def test_the_repeater_shows_what_the_code_corrects(compiled):
    without, coded = map(counts, run(compiled / "oicets.py", "--frames", 1).splitlines()[-2:])
    assert without[2] > 500 and coded[2] < 10 and without[3] == coded[3] == 575


def test_gr_fec_blocks_decode_with_our_codec(compiled):
    _, _, errors, words = counts(run(compiled / "gr_fec.py"))
    assert words == 2000 and errors < 20  # Eb/N0 is 1.6 dB, where the rate is about 2e-3.


def test_the_tutorials_flowgraph_brings_the_file_back(compiled, tmp_path):
    (tmp_path / "data.txt").write_text("light\n" * 1000)
    run(compiled / "send_file.py", cwd=tmp_path)
    assert (tmp_path / "from_grc.txt").read_text() == "light\n" * 1000


def test_a_file_goes_through_awg_export_and_scope_replay(compiled, tmp_path):
    payload = np.random.default_rng(0).bytes(4000)
    (tmp_path / "payload.bin").write_bytes(payload)
    run(compiled / "awg_export.py", "--waveform", "awg.npy", cwd=tmp_path)
    np.save(
        tmp_path / "scope.npy",
        Bench(rate=125e6, start=9999, loops=2, gain=-0.1).capture(
            np.load(tmp_path / "awg.npy")[::5]
        ),
    )
    run(
        compiled / "scope_replay.py", "--capture", "scope.npy", "--sample-rate", 125e6, cwd=tmp_path
    )
    assert (tmp_path / "received.bin").read_bytes() == payload


@pytest.mark.parametrize("ends", ["grc grc", "grc live", "live grc"])
@pytest.mark.live
def test_the_zeromq_pair_carries_datagrams_and_talks_to_the_command(
    compiled, processes, udp_listener, ends
):
    address = f"tcp://127.0.0.1:{free_port()}"
    ports = free_port(socket.SOCK_DGRAM), udp_listener.getsockname()[1]
    for kind, end, flag, port in zip(
        ends.split(), ("tx", "rx"), ("--to", "--from"), ports, strict=True
    ):
        if kind == "grc":
            processes.start(
                sys.executable,
                compiled / f"zeromq_{end}.py",
                "--address",
                address,
                "--udp-port",
                port,
            )
        else:
            processes.live(end, flag, address, "--udp", port)
    assert_datagrams_cross(ports[0], udp_listener)


@pytest.mark.live
def test_two_modem_blocks_carry_datagrams(compiled, processes, udp_listener):
    near, far = free_port(socket.SOCK_DGRAM), udp_listener.getsockname()[1]
    processes.start(sys.executable, compiled / "modem.py", "--near-port", near, "--far-port", far)
    assert_datagrams_cross(near, udp_listener)


@pytest.mark.live
def test_the_dashboard_locks_and_follows_its_sliders(compiled):
    script = """
import time
from PyQt5 import Qt
from dashboard import dashboard
application = Qt.QApplication([])
graph = dashboard()
graph.start()
for snr_db in (20, 2):
    graph.set_snr_db(snr_db)
    graph.set_si(0.05)
    for words in (1000, 300):  # The first let the change through the buffers.
        graph.counter.reset()
        while graph.counter.counts().blocks < words:
            application.processEvents()
            time.sleep(0.01)
    print(graph.sync.locked(), round(graph.counter.counts().bler), flush=True)
graph.stop()
graph.wait()
"""
    environment = os.environ | HEADLESS | {"HOME": str(compiled)}
    assert run("-c", script, cwd=compiled, env=environment).split() == ["True", "0", "True", "1"]


def test_the_real_bench_decodes_until_its_led_is_too_slow(compiled):
    script = """
import time
from PyQt5 import Qt
from real_bench import real_bench
application = Qt.QApplication([])
graph = real_bench()
graph.set_lamp(0.05)
graph.start()
while graph.counter.counts().blocks < 50:
    time.sleep(0.01)
print(graph.counter.counts().bler)
graph.set_bandwidth_khz(0.01)
while not graph.counter.counts().block_errors:
    time.sleep(0.01)
graph.stop()
graph.wait()
"""
    environment = os.environ | HEADLESS | {"HOME": str(compiled)}
    assert run("-c", script, cwd=compiled, env=environment).split() == ["0.0"]


@pytest.mark.parametrize(
    ("name", "module", "block"),
    [
        ("usrp_tx", uhd, "usrp_sink"),
        ("usrp_rx", uhd, "usrp_source"),
        ("soapy_tx", soapy, "sink"),
        ("soapy_rx", soapy, "source"),
        ("sound_card_tx", audio, "sink"),
        ("sound_card_rx", audio, "source"),
    ],
)
def test_hardware_flowgraphs_build_against_the_real_classes(compiled, name, module, block):
    """Opening a device would search the network for it, so a null block takes its connections."""
    size = gr.sizeof_float if module is audio else gr.sizeof_gr_complex
    null = (blocks.null_sink if name.endswith("tx") else blocks.null_source)(size)
    device = mock.NonCallableMock(spec=getattr(module, block))
    device.to_basic_block.return_value = null.to_basic_block()
    if module is soapy:
        device.get_setting_info.return_value = []
    spec = importlib.util.spec_from_file_location(name, compiled / f"{name}.py")
    flowgraph = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(flowgraph)
    with mock.patch.object(module, block, return_value=device):
        graph = getattr(flowgraph, name)(udp_port=str(free_port(socket.SOCK_DGRAM)))
    graph.start()
    assert null.symbol_name().rstrip("0123456789") in graph.edge_list()
    graph.stop()
    graph.wait()


def test_every_block_is_in_the_tree_with_each_parameter_documented():
    trees = [yaml.safe_load(path.read_text()) for path in (ROOT / "grc").glob("*.tree.yml")]
    categories = [category for tree in trees for category in tree["[FSO FEC]"]]
    listed = [block for category in categories for names in category.values() for block in names]
    assert sorted(listed) == sorted(block["id"] for block in DEFINITIONS)
    for block in DEFINITIONS:
        for parameter in block.get("parameters", []):
            assert f"\n{parameter['label']}: " in block["documentation"], block["id"]


def variant(folder, example, changes):
    """A copy of an example in which blocks have other types or parameters."""
    flowgraph = yaml.safe_load((ROOT / f"apps/{example}.grc").read_text())
    for block in flowgraph["blocks"]:
        change = dict(changes.get(block["name"], {}))
        block["id"] = change.pop("id", block["id"])
        block["parameters"] |= change
    (folder / "variant.grc").write_text(yaml.dump(flowgraph))
    return grcc(folder, folder / "variant.grc")


def test_the_other_codes_modulations_and_fading_models_run(tmp_path):
    changes = {name: {"id": f"fsofec_ldpc_{name}"} for name in ("code", "encoder", "decoder")}
    changes["modulator"] = {"id": "fsofec_ppm_modulator", "samples_per_bit": "2 * sps"}
    changes["demodulator"] = {"id": "fsofec_ppm_demodulator"}
    changes["sync"] = changes["front_end"] = {"modulation": "ppm"}
    changes["air"] = {"model": "path", "cn2": "1e-15"}
    assert variant(tmp_path, "stages", changes).returncode == 0
    assert counts(run(tmp_path / "stages.py", "--codewords", 100)) == [0, 102_400, 0, 100]
    changes = {
        name: {"id": f"fsofec_ldpc_{name}"} for name in ("code", "encoder_def", "decoder_def")
    }
    assert variant(tmp_path, "gr_fec", changes).returncode == 0
    assert counts(run(tmp_path / "gr_fec.py", "--sigma", 0.7))[2:] == [0, 2000]
    changes = {"code": {"id": "fsofec_qc_ldpc_matrix", "k": "1000"}}
    assert variant(tmp_path, "resilient", changes).returncode == 0


def test_the_front_end_runs_from_its_three_blocks(tmp_path):
    flowgraph = yaml.safe_load((ROOT / "apps/stages.grc").read_text())
    whole = next(block for block in flowgraph["blocks"] if block["name"] == "front_end")
    flowgraph["blocks"].remove(whole)
    stages = {
        "interference_canceller": {},
        "clock_recovery": {"agile": "True", "parts": "3"},
        "pulse_equalizer": {},
    }
    flowgraph["blocks"] += [
        {"name": name, "id": f"fsofec_{name}", "parameters": own, "states": dict(whole["states"])}
        for name, own in stages.items()
    ]
    flowgraph["connections"] = [own for own in flowgraph["connections"] if "front_end" not in own]
    flowgraph["connections"] += [[a, "0", b, "0"] for a, b in pairwise(["air", *stages, "sync"])]
    (tmp_path / "split.grc").write_text(yaml.dump(flowgraph))
    assert grcc(tmp_path, tmp_path / "split.grc").returncode == 0
    output = run(tmp_path / "stages.py", "--codewords", 100, "--snr-db", 20)
    assert counts(output) == [0, 100_000, 0, 100]


def test_a_clock_with_too_few_samples_is_flagged_in_the_editor(tmp_path):
    changes = {"front_end": {"id": "fsofec_clock_recovery", "samples_per_symbol": "1.5"}}
    result = variant(tmp_path, "stages", changes)
    assert result.returncode != 0 and "2 <= samples_per_symbol" in result.stdout + result.stderr


def test_bad_values_are_flagged_in_the_editor(tmp_path):
    changes = {
        "decoder": {"list_size": "0"},
        "air": {"si": "2"},
        "front_end": {"samples_per_slot": "0.5"},
    }
    result = variant(tmp_path, "stages", changes)
    assert result.returncode != 0
    assert all(
        word in result.stdout + result.stderr
        for word in ("list_size <= 64", "si <= 1.24", "1 <= samples_per_slot")
    )


def test_copying_the_examples_keeps_a_users_changes(fsofec, tmp_path):
    fsofec("grc", "--examples", "mine")
    (tmp_path / "mine/loopback.grc").write_text("changed")
    assert "left alone" in fsofec("grc", "--examples", "mine").stderr
    assert (tmp_path / "mine/loopback.grc").read_text() == "changed"
    assert sorted(path.stem for path in (tmp_path / "mine").iterdir()) == EXAMPLES
