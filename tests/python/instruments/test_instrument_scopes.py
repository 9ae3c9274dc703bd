import sys

import numpy as np
import pytest
from gnuradio.fsofec.errors import InputError
from gnuradio.fsofec.instruments.dialects import AWGS, SCOPES
from loopback_awgs import Trueform
from loopback_scopes import FULL_SCALE, Dpo2000, Ds1000z, Infiniium, InfiniiVision, Mso5
from scpi_server import RefusedError, block

each_scope = pytest.mark.parametrize("kind", [InfiniiVision, Infiniium, Mso5, Ds1000z])
DATA = ":WAVeform:DATA?"


def ramp():
    return np.linspace(0, 1, 777), 5e7


def pull(server, times=1, channel=1, dialect=None, timeout=20):
    with SCOPES.open(server.resource, dialect, channel, timeout) as (scope, _):
        scope.prepare()
        return [scope.capture("capture", lambda _: None) for _ in range(times)]


# Lengths at and just past the end of a piece of a block, and of a Rigol window.
@pytest.mark.parametrize(
    ("kind", "depth"),
    [
        (InfiniiVision, 2**17),
        (Infiniium, 2**17 + 1),
        (Mso5, 2**18),
        (Dpo2000, 125_000),
        (Ds1000z, 500_001),
    ],
)
def test_each_capture_is_a_new_whole_record_in_volts(serve, kind, depth):
    server = serve(kind, ramp, depth)
    server.errors.append('-100,"Left by someone else"')
    for capture, volts in zip(pull(server, 2), server.records, strict=True):
        assert capture.sample_rate == 62.5e6
        samples = np.concatenate(list(capture.chunks()))
        np.testing.assert_allclose(samples, volts, atol=0.51 * FULL_SCALE / 256)
    assert server.refused == []


@each_scope
def test_settings_that_would_give_no_signal(serve, kind):
    server = serve(kind, ramp, 2000)
    with pytest.raises(InputError, match="channel 2 is off"):
        pull(server, channel=2)
    server.mode = "PDET" if kind is Infiniium else "PEAK"
    with pytest.raises(InputError, match="peak-detect"):
        pull(server)


@each_scope
def test_no_trigger(serve, kind):
    server = serve(kind, ramp, 2000)
    server.triggers = False
    with SCOPES.open(server.resource, None, 1, 20) as (scope, _):
        scope.prepare()
        scope.connection.timeout = 0.5
        with pytest.raises(InputError, match="did not trigger"):
            scope.capture("capture", lambda _: None)


@each_scope
def test_the_error_queue_explains_a_refusal(serve, kind):
    def refuse(_):
        raise RefusedError('-230,"Data stale"')

    server = serve(kind, ramp, 2000)
    server.faults = {DATA: refuse, ":CURVe?": refuse}
    with pytest.raises(InputError, match=r"it refused :\S+\?: -230,.Data stale"):
        pull(server, timeout=0.5)


@pytest.mark.parametrize(
    ("command", "answer", "cause"),
    [
        ("*IDN?", b"", r"no answer to \*IDN\?"),
        ("*IDN?", b"x" * 2**21, "has no end"),
        (DATA, b"", "no answer to :WAVeform:DATA"),
        (DATA, block(bytes(4000))[:-900] + b"\n", "stopped short of 4,000 bytes"),
        (DATA, block(bytes(4000))[:-1] + b"\n", "stopped short of 4,000 bytes"),
        (DATA, block(bytes(4000)) + b"more\n", "longer than its header"),
        (DATA, block(bytes(3000)) + b"\n", "claims 3,000 bytes, and the record has 4,000"),
        (DATA, b"#9999999999" + bytes(4000), "claims 999,999,999 bytes"),
        (DATA, b"#9000", "stops in the header"),
        (DATA, b"#4-400" + bytes(4000), "no block"),
        (DATA, b"#0" + bytes(4000) + b"\n", "no block"),
        (DATA, b"0.1,0.2\n", "no block"),
        (":WAVeform:POINts?", b"0\n", "has 0 samples"),
        (":WAVeform:POINts?", b"1e15\n", "1 to 1,000,000,000 can be read"),
        (":WAVeform:POINts?", b"\xff\x1b[2J\n", "not a number"),
        (":WAVeform:PRE", b"1,0,2000\n", "too few fields"),
        (":WAVeform:PRE", b",,,,,,,,,\n", "not a number"),
        (":WAVeform:PRE", b"1,0,2000,1,1e-8,0,0,9.9e37,0,0\n", "not a number"),
        (":WAVeform:PRE", b"1,0,2000,1,0,0,0,1e-3,0,0\n", "scales are impossible"),
        (":SYSTem:ERRor?", b'-350,"Queue overflow"\n', "Queue overflow"),
    ],
    ids=lambda value: "" if isinstance(value, bytes) else None,
)
def test_bad_answers(serve, command, answer, cause):
    server = serve(InfiniiVision, ramp, 2000)
    server.faults[command] = lambda _: answer
    waits = any(word in cause for word in ("no answer", "stop"))
    with pytest.raises(InputError, match=cause):
        pull(server, timeout=0.5 if waits else 20)


def test_a_connection_dropped_in_a_block(serve):
    def drop(run):
        server.client.sendall(run()[:1000])
        server.hang_up()

    server = serve(InfiniiVision, ramp, 2000)
    server.faults[DATA] = drop
    with pytest.raises(InputError, match="connection"):
        pull(server, timeout=0.5)


def test_an_answer_that_trickles_for_ever(serve):
    def trickle(_):
        while not server.closing.wait(0.01):
            server.client.sendall(b"x")

    server = serve(InfiniiVision, ramp, 2000)
    server.faults["*IDN?"] = trickle
    with pytest.raises(InputError, match="no answer"):
        pull(server, timeout=0.2)


def test_rigol_automatic_depth(serve):
    server = serve(Ds1000z, ramp, 2000)
    server.depth = "AUTO"
    with pytest.raises(InputError, match="memory depth is Auto"):
        pull(server)


def test_an_unknown_model_is_only_asked_its_name(serve):
    server = serve(Mso5, ramp, 2000)
    server.identity = "ACME,Scope 1,0,0"
    with pytest.raises(InputError, match=r"ACME.*--dialect: keysight, "):
        pull(server)
    assert server.log == ["*IDN?"]
    assert pull(server, dialect="tektronix")[0].samples == 2000
    with pytest.raises(InputError, match="is no scope"):
        pull(serve(Trueform))


@pytest.mark.parametrize(
    ("dialects", "name", "identities"),
    [
        (SCOPES, "keysight", "AGILENT TECHNOLOGIES,MSO-X 3014A|KEYSIGHT TECHNOLOGIES,DSOX1202G"),
        (SCOPES, "keysight-infiniium", "Agilent Technologies,DSOX93204A|KEYSIGHT,MSO9104A"),
        (SCOPES, "keysight-infiniium", "Keysight Technologies,UXR0334A|KEYSIGHT,MXR058A"),
        (SCOPES, "tektronix", "TEKTRONIX,MDO3024|TEKTRONIX,DPO7254C"),
        (SCOPES, "rigol", "RIGOL TECHNOLOGIES,DHO924S|RIGOL TECHNOLOGIES,MSO5074"),
        (AWGS, "keysight", "Agilent Technologies,33622A|Keysight Technologies,EDU33212A"),
        (AWGS, "tektronix", "TEKTRONIX,AWG5204|TEKTRONIX,AWG70002A"),
    ],
)
def test_models(dialects, name, identities):
    assert {dialects.spoken_by(identity) for identity in identities.split("|")} == {name}


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"channel": "1;*RST"}, "--channel"),
        ({"channel": 0}, "--channel"),
        ({"dialect": "acme"}, "--dialect"),
        ({"timeout": 0}, "--timeout"),
        ({"timeout": float("nan")}, "--timeout"),
    ],
)
def test_bad_options_send_nothing(serve, options, cause):
    server = serve(Mso5, ramp, 2000)
    with pytest.raises(InputError, match=cause):
        pull(server, **options)
    assert server.log == []


@pytest.mark.parametrize("name", ["", "?*", "my scope"])
def test_what_is_no_resource_name(serve, name):
    with pytest.raises(InputError, match="not a VISA resource"), SCOPES.open(name, None, 1, 1):
        pass


def test_without_pyvisa(serve, monkeypatch):
    server = serve(Mso5, ramp, 2000)
    monkeypatch.setitem(sys.modules, "pyvisa", None)
    with pytest.raises(InputError, match=r"gr-fsofec\[visa\]"):
        pull(server)
