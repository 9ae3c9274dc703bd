import pytest
from gnuradio.fsofec import InputError, load_link
from gnuradio.fsofec.link.profile import as_toml
from gnuradio.fsofec.registry import built_in_links

# Format 1 as it was first released. It must load to the same link for ever.
FORMAT_1 = """format = 1
[waveform]
modulation = "ook"
symbol_rate = 10e6
sample_rate = 50e6
[frame]
preamble = 256
pilot_length = 128
pilot_spacing = 512
[interleaver]
depth = 10
[code]
family = "polar"  # réglé
n = 2048
k = 1000
crc = "crc24c"
construction = "ga"
design_snr_db = 5.0
list_size = 32
adaptive = true
[receiver]
csi = "tracking"
"""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_a_stored_profile_opens_however_it_was_saved(tmp_path, encoding, newline):
    (tmp_path / "link.toml").write_bytes(FORMAT_1.replace("\n", newline).encode(encoding))
    assert load_link(tmp_path / "link.toml").profile == load_link("terrestrial-polar").profile


@pytest.mark.parametrize("name", built_in_links())
def test_a_printed_profile_loads_to_the_same_link(tmp_path, name):
    patterns = ["frame.preamble=0110100110010110", "frame.pilot_pattern=1100"]
    profile = load_link(name, patterns * name.startswith("terrestrial")).profile
    (tmp_path / "link.toml").write_text(as_toml(profile))
    assert load_link(tmp_path / "link.toml").profile == profile


def test_files_are_found_beside_the_profile(tmp_path):
    (tmp_path / "frozen.txt").write_text("0 1 2 4")
    (tmp_path / "link.toml").write_text(
        '[code]\nn = 8\nk = 4\ncrc = "none"\nconstruction = "frozen.txt"'
    )
    assert load_link(tmp_path / "link.toml").k == 4


def test_bits_need_no_quotes():
    link = load_link(overrides=["frame.preamble=1110100110010110", "frame.pilot_pattern=10"])
    assert link.frame.preamble[:5] == [1, 1, 1, 0, 1]
    assert link.frame.pilot[:3] == [1, 0, 1]


def test_another_family_starts_from_its_own_defaults():
    assert (
        load_link(overrides=["code.family=ldpc", "code.n=2048"]).profile
        == load_link("terrestrial-ldpc").profile
    )


def test_a_matrix_brings_its_own_size(shared):
    link = load_link("terrestrial-ldpc", [f"code.matrix={shared}/codes/WIMAX_288_576.alist"])
    assert (link.n, link.k) == (576, 288)


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ("code.listsize=8", "did you mean code.list_size"),
        ("cod.n=8", "did you mean 'code'"),
        ("depth=1", "section.key=value"),
        ("code.family=ldcp", "did you mean 'ldpc'"),
        ("receiver.csi=pilots", "receiver.csi .* did you mean 'pilot'"),
        ("code.n=2000", "n must be a power of two.*2048"),
        ("code.k=2040", "k must be from 1 to 2024"),
        ("code.list_size=0", "code.list_size .* 1"),
        ("code.list_size=true", "code.list_size"),
        ("code.crc=crc24", "did you mean 'crc24"),
        ("code.iterations=5", "belongs to family 'ldpc'"),
        ("code.construction=bhattacharya", "did you mean 'bhattacharyya'"),
        ("code.construction=gone.txt", "cannot read code file gone.txt"),
        ("waveform.sample_rate=nan", "waveform.sample_rate"),
        ("waveform.sample_rate=1e6", "waveform.sample_rate"),
        ("interleaver.depth=60000", "interleaver.depth"),
        ("frame.preamble=3", "preamble must have from 16"),
        ("frame.preamble=01x1", "0 and 1 alone"),
    ],
)
def test_a_mistake_is_named(override, message):
    with pytest.raises(InputError, match=message):
        load_link(overrides=[override])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("format = 2", "format 2"),
        ("", "no sections"),
        ("[code\n", "line 1"),
        ("code = 3", r"\[code\]"),
        ("a=" + "[" * 9999, "nested"),
    ],
    ids=range(5),
)
def test_a_bad_file_is_named(tmp_path, text, message):
    (tmp_path / "link.toml").write_text(text)
    with pytest.raises(InputError, match=message):
        load_link(tmp_path / "link.toml")
