"""Small files in each instrument's layout, with the values that they must give."""

import io
import json
import struct
import tarfile
import wave
from dataclasses import dataclass, field

import numpy as np
import scipy.io

CODES = np.random.default_rng(1).integers(-100, 100, (6, 48))
RATE = 1e6


@dataclass
class Sample:
    """`volts` maps each channel to its segments; `beside` holds the format's other file."""

    name: str
    data: bytes
    volts: dict
    rate: float | None = RATE
    beside: dict = field(default_factory=dict)

    def write(self, folder, data=None):
        for name, content in self.beside.items():
            (folder / name).write_bytes(content)
        (folder / self.name).write_bytes(self.data if data is None else data)
        return folder / self.name


def read_all(capture, channel=None, segment=0, size=1 << 20):
    return np.concatenate(list(capture.chunks(channel, segment, size)))


def packed(size, order, *fields):
    """A header of `size` bytes from (place, layout, values...) fields."""
    data = bytearray(size)
    for place, layout, *values in fields:
        struct.pack_into(order + layout, data, place, *values)
    return bytes(data)


def tektronix_wfm(version, order, frames):
    vertical, horizontal, curve = {1: (166, 478, 790), 2: (168, 480, 792), 3: (168, 488, 808)}[
        version
    ]
    size = curve + 30 + 54 * (frames - 1)
    header = packed(
        size,
        order,
        (0, "H8s", 0x0F0F if order == "<" else 0xF0F0, b":WFM#00%d" % version),
        (15, "BI", 2, size),
        (40, "32sI", b"Probe", frames - 1),
        (122, "i", 2),
        (vertical, "2d", 0.01, 0.5),
        (horizontal, "d", 1 / RATE),
        (curve + 10, "5I", 0, 64, 160, 224, 224),
    )
    curves = np.pad(CODES[:frames], ((0, 0), (32, 32)), constant_values=999)
    volts = {"Probe": CODES[:frames] * 0.01 + 0.5}
    return Sample("a.wfm", header + curves.astype(order + "i2").tobytes(), volts)


def tektronix_isf():
    long = (
        b':WFMPRE:NR_PT 48;:WFMPRE:BYT_NR 2;ENCDG BINARY;BN_FMT RI;BYT_OR MSB;WFID "Ch1, DC; 1V";'
        b"XINCR 1.0E-6;YMULT 0.01;YOFF 10;YZERO 0.5;:CURVE #296"
    )
    short = b'\n:WFMP:BYT_N 1;BN_F RP;WFI "Ch3";NR_P 48;XIN 1e-6;YMU 0.02;YOF 128;YZE 0;:CURV #248'
    data = long + CODES[0].astype(">i2").tobytes() + short + (CODES[1] + 128).astype("u1").tobytes()
    return Sample("a.isf", data, {"Ch1": [(CODES[0] - 10) * 0.01 + 0.5], "Ch3": [CODES[1] * 0.02]})


def keysight_bin(cookie, records, volts):
    """`records` are (label, segment number, buffer kind, values)."""
    size = "Q" if cookie.endswith(b"03") else "I"
    body = b""
    for name, segment, kind, values in records:
        body += packed(
            140,
            "<",
            (0, "4I", 140, 1, 1, len(values)),
            (32, "d8x2I", 1 / RATE, 2, 1),
            (112, "16s8xI", name, segment),
        )
        body += struct.pack("<IHH" + size, 8 + struct.calcsize(size), kind, 4, 4 * len(values))
        body += values.astype("<f4").tobytes()
    return Sample("a.bin", cookie + struct.pack(f"<{size}I", len(body), len(records)) + body, volts)


def lecroy(order, dtype, segments):
    data = CODES[:segments].astype(order + dtype).tobytes()
    times = bytes(16 * segments if segments > 1 else 0)
    header = packed(
        346,
        order,
        (0, "16s16s2H", b"WAVEDESC", b"LECROY_2_3", dtype == "i2", order == "<"),
        (36, "7I", 346, 0, 0, len(times), 0, 0, len(data)),
        (116, "8i", 48 * segments, 0, 0, 48 * segments - 1, 0, 1, 0, segments),
        (156, "2f12xf", 0.25, 0.5, 2.0**-20),
        (344, "H", 2),
    )
    body = header + times + data
    volts = {"C3": CODES[:segments] * 0.25 - 0.5}
    return Sample("a.trc", b"#9%09d" % len(body) + body, volts, 2.0**20)


def siglent_1():
    header = packed(
        0x800,
        "<",
        (0, "4I", 1, 0, 1, 0),
        (0x10, "dI", 500, 7),
        (0x30, "dI", 1, 8),
        (0x70, "dI", 0.25, 8),
        (0xF4, "IdI", 48, 1, 10),
    )
    volts = {"CH1": [CODES[0] * 0.02], "CH3": [CODES[1] * 0.04 - 0.25]}
    return Sample("a.bin", header + (CODES[:2] + 128).astype("u1").tobytes(), volts)


def siglent_later(version):
    shift, size = (4, 0x1000) if version == 4 else (0, 0x800)
    header = packed(
        size,
        "<",
        (0, "II", version, size if version == 4 else 0),
        (shift + 4, "4I", 0, 1, 0, 0),
        (shift + 0x14 + 40, "dI", 0.3, 8),
        (shift + 0xB4 + 40, "dI", 0.1, 8),
        (shift + 0x1E8, "IdI", 48, RATE, 8),
        (shift + 0x240, "4dBB6x5i", 1, 10, 1, 1, 1, 0, 10, *[7680] * 4),
    )
    volts = {"CH2": [(CODES[0] * 256 * 0.3 / 7680 - 0.1) * 10]}
    return Sample("a.bin", header + (CODES[0] * 256 + 32768).astype("<u2").tobytes(), volts)


def rohde_schwarz():
    """Two channels of 8-bit codes in two stamped acquisitions."""
    values = {
        "Resolution": 1 / RATE,
        "RecordLength": 48,
        "SignalHardwareRecordLength": 53,
        "LeadingSettlingSamples": 3,
        "NumberOfAcquisitions": 2,
        "NofQuantisationLevels": 250,
        "VerticalDivisionCount": 10,
        "TimestampState": "eRS_ONOFF_ON",
        "MultiChannelExport": "eRS_ONOFF_ON",
    }
    pairs = {
        "ExportState": ("eRS_ONOFF_ON", "eRS_ONOFF_ON"),
        "VerticalScale": (0.25, 0.5),
        "VerticalPosition": (0, 2),
        "VerticalOffset": (0.5, 0),
    }
    text = '<?xml version="1.0"?>\n<Database SaveItemType="Data">\n'
    text += "".join(f'<Prop Name="{name}" Value="{value}"/>\n' for name, value in values.items())
    for name, (first, third) in pairs.items():
        text += f'<Prop Name="MultiChannel{name}" I_0="{first}" I_2="{third}"/>\n'
    samples = struct.pack("<II", 0, 53)
    for rows in (CODES[[0, 2]].T, CODES[[1, 3]].T):
        samples += bytes(8) + np.pad(rows, ((3, 2), (0, 0))).astype("i1").tobytes()
    volts = {"col1": CODES[:2] * 0.01 + 0.5, "col2": CODES[2:4] * 0.02 - 1}
    return Sample("a.bin", f"{text}</Database>".encode(), volts, beside={"a.Wfm.bin": samples})


def wav(width):
    frames = CODES[:2].T.astype("<i4") << 24
    data = np.ascontiguousarray(frames).view("u1").reshape(-1, 4)[:, 4 - width :]
    file = io.BytesIO()
    with wave.open(file, "wb") as sound:
        sound.setparams((2, width, int(RATE), 0, "NONE", ""))
        sound.writeframes((data ^ (128 if width == 1 else 0)).tobytes())
    return Sample("a.wav", file.getvalue(), {"0": [CODES[0] / 128], "1": [CODES[1] / 128]})


def rf64():
    data = CODES[0].astype("<f4").tobytes()
    header = struct.pack("<4sI4s4sI3QI", b"RF64", 2**32 - 1, b"WAVE", b"ds64", 28, 0, 192, 48, 0)
    header += struct.pack("<4sIHHIIHH8xH14x", b"fmt ", 40, 0xFFFE, 1, int(RATE), 0, 4, 32, 3)
    return Sample("a.wav", header + b"data\xff\xff\xff\xff" + data, {"0": [CODES[0]]})


def matlab(variables, volts, **options):
    file = io.BytesIO()
    scipy.io.savemat(file, variables, **options)
    return Sample("a.mat", file.getvalue(), volts)


def npy(array, volts):
    file = io.BytesIO()
    np.save(file, array)
    return Sample("a.npy", file.getvalue(), volts, None)


def sigmf_metadata(datatype, channels=1, captures=({"core:sample_start": 0},)):
    fields = {"core:datatype": datatype, "core:sample_rate": RATE, "core:num_channels": channels}
    return json.dumps({"global": fields, "captures": captures}).encode()


def sigmf_segments():
    """The second capture follows on from the first; the third comes after a gap."""
    captures = [
        {"core:sample_start": start, "core:global_index": index}
        for start, index in ((0, 0), (48, 48), (96, 500))
    ]
    data = {"a.sigmf-data": CODES[:3].astype(">i2").tobytes()}
    volts = {"0": [CODES[:2].ravel() / 32768, CODES[2] / 32768]}
    return Sample("a.sigmf-meta", sigmf_metadata("ri16_be", 1, captures), volts, beside=data)


def sigmf_archive():
    file = io.BytesIO()
    members = {"meta": sigmf_metadata("ci8", 2), "data": CODES[:4].T.astype("i1").tobytes()}
    with tarfile.open(fileobj=file, mode="w") as archive:
        for ending, content in members.items():
            member = tarfile.TarInfo(f"a/a.sigmf-{ending}")
            member.size = len(content)
            archive.addfile(member, io.BytesIO(content))
    volts = {str(i): [(CODES[2 * i] + 1j * CODES[2 * i + 1]) / 128] for i in range(2)}
    # Without the zeros that pad an archive, so that any cut loses samples.
    return Sample("a.sigmf", file.getvalue()[:2048], volts)


A, B, C, D = CODES[:4]
TIME = np.arange(48) / RATE
SAMPLES = {
    "tektronix wfm 1": tektronix_wfm(1, ">", 1),
    "tektronix wfm 2": tektronix_wfm(2, "<", 1),
    "tektronix fastframe": tektronix_wfm(3, "<", 3),
    "tektronix isf": tektronix_isf(),
    "keysight bin": keysight_bin(
        b"AG10",
        [(b"1", 1, 1, A), (b"1", 2, 1, B[:20]), (b"2", 1, 1, C), (b"2", 2, 1, D[:20])],
        {"1": [A, B[:20]], "2": [C, D[:20]]},
    ),
    "rigol bin 1": keysight_bin(b"RG01", [(b"", 1, 1, A), (b"", 1, 1, B)], {"1": [A], "2": [B]}),
    "rigol bin 3": keysight_bin(b"RG03", [(b"CH1", 0, 1, A)], {"CH1": [A]}),
    "lecroy": lecroy(">", "i1", 1),
    "lecroy sequence": lecroy("<", "i2", 4),
    "siglent 1": siglent_1(),
    "siglent 3": siglent_later(2),
    "siglent 4": siglent_later(4),
    "rohde & schwarz": rohde_schwarz(),
    **{f"wav {8 * width}": wav(width) for width in (1, 2, 3, 4)},
    "rf64": rf64(),
    "picoscope mat": matlab(
        {"Tinterval": 1 / RATE, "Version": "6.14", "A": A.astype("f4"), "B": B.astype("f4")},
        {"A": [A], "B": [B]},
        format="4",
    ),
    "mat with time": matlab({"note": "x", "t": TIME, "v": A.astype("i2")}, {"v": [A]}),
    "mat matrix": matlab({"m": np.array([TIME, A, B])}, {"m(2)": [A], "m(3)": [B]}),
    "mat struct": matlab(
        {"Channel_1": {"XInc": 1 / RATE, "Units": "V", "Data": A + 1j * B}},
        {"Channel_1.Data": [A + 1j * B]},
        do_compression=True,
    ),
    "mat compressed": matlab(
        {"fs": RATE, "a": A, "b": B}, {"a": [A], "b": [B]}, do_compression=True
    ),
    "npy": npy(A.astype(">f8"), {"0": [A]}),
    "npy row": npy(CODES[:1], {"0": [A]}),
    "npy columns": npy(CODES[:2].T.astype("i2", order="C"), {"0": [A], "1": [B]}),
    "npy fortran": npy(np.asfortranarray(CODES[:2].T), {"0": [A], "1": [B]}),
    "npy complex": npy(A + 1j * B, {"0": [A + 1j * B]}),
    "sigmf segments": sigmf_segments(),
    "sigmf archive": sigmf_archive(),
}
