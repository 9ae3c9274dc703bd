"""Files of photons' arrival times, as time taggers and scripts write them."""

import numpy as np
import pytest
from gnuradio.fsofec import InputError
from gnuradio.fsofec.captures.time_tag_files import write_time_tags
from gnuradio.fsofec.captures.time_tags import TimeTags

STEPS = np.cumsum(1 + np.random.default_rng(0).exponential(3000, 5000).astype(np.int64))
STEPS -= STEPS[0]
# As a float64, these would be 256 apart.
TAGS = STEPS + 2**60
CHANNELS = np.arange(5000) % 3 + 1


def opened(path, content, **options):
    if isinstance(content, np.ndarray):
        np.save(path, content) if path.suffix == ".npy" else content.tofile(path)
    else:
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
    tags = TimeTags(path, 1e-12, **options)
    return np.rint(tags.seconds * 1e12).astype(np.int64), " ".join(tags.warnings)


def lines(form, *columns):
    return "".join(
        form.format(*row) for row in zip(*(own.tolist() for own in columns), strict=True)
    )


FILES = {
    "a.npy": TAGS,
    "unsigned.npy": STEPS.astype(np.uint64) + np.uint64(2**63),
    "negative.npy": (STEPS - 10**6).astype(np.int32),
    "float.npy": STEPS + 0.25,
    "rows.npy": np.stack([np.ones(5000, int), TAGS]),
    "records.npy": np.rec.fromarrays([np.arange(5000), TAGS], names="index,time"),
    "a.i64": TAGS,
    "a.u32": STEPS.astype(np.uint32),
    "a.txt": lines("{}\n", TAGS),
    "notes.csv": "Run 7\n\nsource,time\n" + lines("SNSPD,{},ok\n", TAGS),
    "row.txt": lines("{} ", TAGS),
    "windows.csv": ('"Time (ps)"\r\n' + lines('"{}"\r\n', TAGS)).encode("utf-16"),
    "numpy.txt": "# 5000 tags\n" + lines("{:.18e}\n", STEPS + 0.0),
    "german.csv": "Zeit;Kanal\n" + lines("{},5;1\n", STEPS),
    "german_column.csv": lines("{},5\n", STEPS),
}


@pytest.mark.parametrize("name", FILES)
def test_no_digit_is_lost(tmp_path, name):
    steps, notes = opened(tmp_path / name, FILES[name])
    assert np.array_equal(steps, STEPS) and not notes


def test_seconds_with_a_decimal_comma_are_not_two_columns(tmp_path):
    (tmp_path / "a.csv").write_text(lines("{:.12f}\n", STEPS * 1e-12).replace(".", ","))
    assert np.allclose(TimeTags(tmp_path / "a.csv", 1).seconds, STEPS * 1e-12, rtol=0, atol=1e-13)


def test_a_channel_is_picked_or_all_are_merged(tmp_path):
    text = lines("{},{}\n", CHANNELS, TAGS)
    assert "3 channels were merged" in opened(tmp_path / "a.csv", text)[1]
    assert np.array_equal(opened(tmp_path / "a.csv", text, channel="1")[0], STEPS[::3])
    with pytest.raises(InputError, match="it has 1, 2, 3"):
        opened(tmp_path / "a.csv", text, channel="4")


@pytest.mark.parametrize(
    ("tags", "note"),
    [
        (np.random.default_rng(1).permutation(TAGS), "were sorted"),
        (TAGS[::-1], "were sorted"),
        (np.concatenate([TAGS[::2], TAGS[1::2]]), "in 1 place"),
        (np.repeat(TAGS, 2), "every tag 2 times"),
        (np.tile(TAGS, 3), "every tag 3 times"),
        (np.concatenate([TAGS[:3000], TAGS[2000:]]), "1,000 repeated tags"),
        (((STEPS + 2**32 - 10**6) % 2**32).astype(np.uint32), "wraps around at 4,294,967,296"),
        (np.insert(STEPS + 0.0, [5, 50], np.nan), "2 tags with no number"),
    ],
)
def test_disorder_is_mended_and_named(tmp_path, tags, note):
    steps, notes = opened(tmp_path / "a.npy", tags)
    assert np.array_equal(steps, STEPS) and note in notes


def test_photons_that_share_a_coarse_tag_are_all_kept(tmp_path):
    steps, notes = opened(tmp_path / "a.npy", STEPS // 1000)
    assert len(steps) == 5000 and not notes


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.npy", np.diff(TAGS), "the gaps between photons"),
        ("a.npy", np.random.default_rng(0).poisson(0.3, 5000), "seem to be samples"),
        ("a.npy", np.ones(100), "all the same"),
        ("a.npy", TAGS[:3], "at least 16"),
        ("a.npy", TAGS + 1j, "complex128"),
        ("a.npy", np.column_stack([TAGS, STEPS]), "2 of its columns"),
        ("a.npy", b"\x93NUMPY\1", "damaged"),
        ("a.i64", bytes(1001), "truncated"),
        ("a.bin", bytes(range(256)), "--sample-type"),
        ("a.txt", "", "empty"),
        ("a.txt", lines("{}\n", TAGS) + "oops\n", "oops"),
    ],
)
def test_what_is_no_list_of_times_is_named(tmp_path, name, content, message):
    with pytest.raises(InputError, match=message):
        opened(tmp_path / name, content)


@pytest.mark.parametrize("ending", [".npy", ".i64", ".csv"])
def test_written_tags_read_back(tmp_path, ending):
    path = tmp_path / f"a{ending}"
    assert write_time_tags(path, np.array_split(STEPS * 1e-12, 3), 1e-12) == 5000
    assert np.array_equal(np.rint(TimeTags(path, 1e-12).seconds * 1e12), STEPS)
