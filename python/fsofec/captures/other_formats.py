"""Files that are not read, named as what they are."""

from .source import Source

_AS_CSV = "save it as CSV"
_LOSSY = "lossy audio, which keeps no pulse shapes; record as WAV or FLAC"
_SCREEN = "save the waveform, not the screen"
_BY_SIGNATURE = {
    (b"PK\x03\x04",): "a zip archive or a spreadsheet; unpack it, or save it as CSV",
    (b"\xd0\xcf\x11\xe0",): f"a spreadsheet; {_AS_CSV}",
    (b"\x1f\x8b\x08",): "gzip-compressed; unpack it",
    (b"\xfd7zXZ", b"\x28\xb5\x2f\xfd", b"7z\xbc\xaf", b"Rar!\x1a"): "compressed; unpack it",
    (b"\x89PNG",): f"a PNG picture; {_SCREEN}",
    (b"\xff\xd8\xff",): f"a JPEG picture; {_SCREEN}",
    (b"GIF87a", b"GIF89a", b"II*\0", b"MM\0*"): f"a picture; {_SCREEN}",
    (b"%PDF",): "a PDF document",
    (b"version https://git-lfs",): "a Git LFS pointer; fetch the file with git lfs pull",
    (b"OggS", b"ID3\2", b"ID3\3", b"ID3\4"): _LOSSY,
    (b"FORM\0", b"caff\0", b".snd\0", b"riff\x2e"): "AIFF, CAF, AU or W64 audio; save it as WAV",
    (b"\x2b\x01\x01\x4a",): (
        "a Keysight Infiniium .wfm, a kind that is not read; save it as .h5, .bin or CSV"
    ),
    (
        b"SPBV",
        b"SPBS",
        b"SPBX",
        b"SPBW",
        b"SPBN",
        b"SPBM",
        b"SPBbin",
    ): f"an Owon .bin, which is not read; {_AS_CSV}",
    (b"%WDF",): f"a Yokogawa .wdf, which is not read; {_AS_CSV}",
    (b"<SALEAE>",): f"a Saleae binary export, which is not read; {_AS_CSV}",
    (b"TDSh",): "the index of a TDMS file; give the .tdms file beside it",
    (b"PAR1",): f"a Parquet table; {_AS_CSV}",
    (b"SQLite format 3",): f"an SQLite database; {_AS_CSV}",
    (b"CDF\1", b"CDF\2", b"CDF\5"): "a netCDF 3 file; save it as netCDF 4 or CSV",
    (b"MDF     ", b"UnFinMF "): f"an ASAM MDF file, which is not read; {_AS_CSV}",
    (b"\x80\x04\x95", b"\x80\x05\x95"): "a Python pickle, which could run code; use numpy.save",
}
_BY_ENDING = {
    ".psdata": "PicoScope's own format, which is not read; save it as .mat or CSV",
    ".npz": "a NumPy archive; save the one array with numpy.save",
    ".sr": f"a sigrok session, which is not read; {_AS_CSV}",
    ".tss": "a Tektronix session, which is not read; unzip it, and give a .wfm from it",
    ".tiq": "a Tektronix .tiq of I and Q samples, which is not read; save it as .mat",
    ".lsf": f"a GW Instek .lsf, which is not read; {_AS_CSV}",
    ".wvf": f"a Yokogawa .wvf, which is not read; {_AS_CSV}",
    ".bmp": f"a picture; {_SCREEN}",
    ".bz2": "compressed; unpack it",
    ".mp3": _LOSSY,
    ".m4a": _LOSSY,
}


def by_signature(source: Source) -> str | None:
    return next(
        (what for starts, what in _BY_SIGNATURE.items() if source.head.startswith(starts)), None
    )


def by_ending(source: Source) -> str | None:
    return _BY_ENDING.get(source.path.suffix.lower())
