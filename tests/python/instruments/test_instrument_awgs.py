import numpy as np
import pytest
from gnuradio.fsofec.captures import write_waveform
from gnuradio.fsofec.errors import InputError
from gnuradio.fsofec.instruments.dialects import AWGS
from gnuradio.fsofec.instruments.waveform import read_waveform
from loopback_awgs import Awg70000, Dg1000z, Trueform
from scpi_server import RefusedError

each_generator = pytest.mark.parametrize("kind", [Trueform, Awg70000, Dg1000z])


def ignore(_):
    pass


def levels(samples):
    return np.resize(np.float32([0, 1, 0.25, 1, 0.5, 0, 0.75]), samples)


@pytest.fixture
def waveform(tmp_path):
    """From 0.1 V to 0.6 V, unless the options replace that."""

    def make(samples=6000, ending=".sigmf", rate=None, amplitude=None, offset=None):
        path = tmp_path / f"a{ending}"
        write_waveform(
            path, [levels(samples)], samples=samples, sample_rate=5e7, amplitude=0.5, offset=0.1
        )
        return read_waveform(path, rate, amplitude, offset, ignore)

    return make


def load(server, waveform, on=True, channel=1, dialect=None, timeout=20):
    with AWGS.open(server.resource, dialect, channel, timeout) as (awg, _):
        return awg.load(waveform, on, ignore)


@pytest.mark.parametrize(
    ("kind", "samples"),
    [
        *[(kind, 7) for kind in (Trueform, Awg70000, Dg1000z)],
        (Trueform, 100_000),
        (Awg70000, 2**20 + 2),
        (Dg1000z, 16_385),
    ],
)
def test_the_connector_shows_the_files_volts(serve, waveform, kind, samples):
    server = serve(kind)
    loaded = load(server, waveform(samples), channel=2)
    volts, rate = server.volts(2)
    assert (rate, len(volts), len(volts) % samples) == (5e7, loaded.samples, 0)
    np.testing.assert_allclose(volts, np.resize(0.1 + 0.5 * levels(samples), len(volts)), atol=1e-4)
    assert not server.changed_while_on
    assert server.outputs[1].amplitude == 0.1
    assert server.refused == []


@each_generator
def test_the_output_is_switched_on_only_when_asked(serve, waveform, kind):
    server = serve(kind)
    load(server, waveform(), on=False)
    assert not server.outputs[1].on
    assert not any(command.endswith(" ON") or ":RUN" in command for command in server.log)
    load(server, waveform(7000))
    assert len(server.volts()[0]) == 7000


@each_generator
@pytest.mark.parametrize("options", [{"rate": 1e12}, {"amplitude": 11}, {"offset": 4.8}])
def test_a_refused_setting_leaves_the_output_off(serve, waveform, kind, options):
    server = serve(kind)
    with pytest.raises(InputError, match=r"it refused :\S+ \S+: -222.*out of range"):
        load(server, waveform(**options))
    assert not server.outputs[1].on


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        (":SOURce1:VOLTage 0.5", "amplitude to 0.1, not 0.5"),
        (":SOURce1:FUNCtion:ARBitrary:SRATe 5", "sample rate to 1000, not 50000000"),
        (":OUTPut1 OFF", "did not switch off"),
        (":OUTPut1 ON", "did not switch on"),
    ],
)
def test_an_ignored_setting_is_noticed(serve, waveform, command, cause):
    server = serve(Trueform)
    server.faults[command] = ignore
    with pytest.raises(InputError, match=cause):
        load(server, waveform())
    assert not server.volts()[0].any()


def test_an_error_on_switching_on_switches_off_again(serve, waveform):
    def overload(run):
        run()
        raise RefusedError('+580,"Overload"')

    server = serve(Trueform)
    server.faults[":OUTPut1 ON"] = overload
    with pytest.raises(InputError, match="Overload"):
        load(server, waveform())
    with AWGS.open(server.resource, None, 1, 20):  # Is served after the last command.
        assert not server.outputs[1].on


def test_an_output_with_no_offset_takes_a_centred_waveform(serve, waveform):
    def refuse(_):
        raise RefusedError('-221,"Settings conflict"')

    server = serve(Awg70000)
    server.outputs[1].offset = 0
    server.faults[":SOURce1:VOLTage:LEVel:IMMediate:OFFSet "] = refuse
    with pytest.raises(InputError, match=r"has no offset.*--offset -0\.25 "):
        load(server, waveform())
    load(server, waveform(offset=-0.25))
    assert server.volts()[0].min() == -0.25
    assert '"theirs"' in server.waveforms


def test_too_long_a_waveform_changes_nothing(serve, waveform):
    server = serve(Awg70000)
    with pytest.raises(InputError, match="up to 2,000,000 samples"):
        load(server, waveform(1_000_001))
    assert all(command.endswith("?") or command == "*CLS" for command in server.log)


def test_a_generator_that_stops_reading(serve, waveform):
    server = serve(Trueform)
    server.before_block = server.closing.wait
    with pytest.raises(InputError, match="stopped taking data"):
        load(server, waveform(6_000_000, ".f32", rate=5e7), timeout=1)


def test_a_connection_dropped_in_an_upload(serve, waveform):
    server = serve(Dg1000z)
    server.faults[":SOURce1:TRACe"] = lambda _: server.hang_up()
    with pytest.raises(InputError, match="connection"):
        load(server, waveform(), timeout=1)
    assert not server.outputs[1].on


@pytest.mark.parametrize("ending", [".sigmf-meta", ".csv", ".mat", ".wfmx", ".arb"])
def test_files_that_hold_their_settings(waveform, ending):
    read = waveform(ending=ending)
    assert (read.low, read.span, read.sample_rate) == pytest.approx((0.1, 0.5, 5e7), rel=1e-4)


@pytest.mark.parametrize("ending", [".wfm", ".wav", ".i16"])
def test_files_without_volts_need_both_levels(waveform, ending):
    with pytest.raises(InputError, match="--amplitude and --offset"):
        waveform(ending=ending, amplitude=0.2)
    read = waveform(ending=ending, rate=5e7, amplitude=0.2, offset=1)
    assert (read.low, read.span) == (1, 0.2)
    np.testing.assert_allclose(read.whole_shape(), 2 * levels(6000) - 1, atol=1e-3)


@pytest.mark.parametrize(
    ("values", "options", "cause"),
    [
        ([0, 1], (None, None, None), "--sample-rate"),
        ([0, 1], (-1, None, None), "--sample-rate"),
        ([0, 1], (1e6, 0, None), "--amplitude"),
        ([0, 1], (1e6, None, np.nan), "--offset"),
        ([1, 1], (1e6, None, None), "no signal"),
        ([0, 1, np.nan], (1e6, None, None), "invalid samples"),
        ([0, 1j], (1e6, None, None), "one real channel"),
        ([[0.5, 1], [1, 0], [0, 1]], (1e6, None, None), "one real channel"),
    ],
)
def test_files_that_cannot_be_played(tmp_path, values, options, cause):
    np.save(tmp_path / "a.npy", np.array(values) * 1.0)
    with pytest.raises(InputError, match=cause):
        read_waveform(tmp_path / "a.npy", *options, ignore)
