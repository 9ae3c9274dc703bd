"""Everything that decides a curve's counts, in a form that can be stored and sent elsewhere."""

import hashlib
import json
import pickle
import tempfile
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from ..channel.air import Air
from ..errors import InputError
from ..files import MAX_TEXT_BYTES, read_bytes
from ..link import Link
from ..link.loading import build_link
from ..link.profile import SECTIONS
from .simulation import simulation_of
from .tally import Counts
from .trials import Trial


@dataclass(frozen=True)
class Case:
    link: Link
    air: Air
    level: str
    clock_offset_ppm: float

    @property
    def trial_class(self) -> type[Trial]:
        levels = simulation_of(self.link).levels
        if self.level not in levels:
            raise InputError(f"{self.link} is simulated only with --level {' or '.join(levels)}")
        return levels[self.level]

    def trial(self, snr_db: float) -> Trial:
        if options := self.trial_class.lacks(self.air):
            raise InputError(
                f"--level symbol has no samples for {options} to act on; use --level waveform"
            )
        return self.trial_class(self.link, self.air, snr_db, self.clock_offset_ppm)

    @cached_property
    def fingerprint(self) -> str:
        """Stored counts are filed under it. Keys at their default are left out, so that a key
        which a later release adds does not change it."""
        profile, turbulence = self.link.profile, self.air.turbulence
        keys = {name: getattr(profile, name).model_dump(exclude_defaults=True) for name in SECTIONS}
        # These change no count.
        keys["receiver"].pop("threads", None)
        if self.level == "symbol":
            keys["receiver"].pop("equalizer", None)
        del keys["outer"]
        keys = {name: own for name, own in keys.items() if own or name == "code"}
        keys["code"] |= {key: _digest(data) for key, data in self._files.items()}
        # Rounded, since maths libraries differ in the last digit.
        shape = (turbulence.scintillation_index, turbulence.alpha, turbulence.beta)
        pace = (turbulence.trace_rate, self.air.coherence_time, self.clock_offset_ppm)
        numbers = [f"{number:.10g}" for number in (*shape, *pace)]
        trace = _digest(turbulence.trace.astype("<f4").tobytes())
        described = [keys, numbers, trace, self.air.seed, self.level]
        if faults := self.air.faults.given:
            if response := self.air.faults.response:
                faults["response"] = response.rate or 0.0
                described.append(_digest(response.values.astype("<f8").tobytes()))
            described.append({name: np.array(own, float).tolist() for name, own in faults.items()})
        if turbulence.has_weather:
            weather = turbulence.transmission, turbulence.pointing_ratio, turbulence.pointing_time
            described.append([f"{number:.10g}" for number in weather])
        if counter := self.air.counter:
            described.append([counter.background, counter.jitter, counter.dead_time])
        return _digest(json.dumps(described, sort_keys=True).encode())

    @cached_property
    def _files(self) -> dict[str, bytes]:
        files = self.link.profile.code.files()
        return {key: read_bytes(path, "code file", MAX_TEXT_BYTES) for key, path in files.items()}

    def pack(self) -> bytes:
        """With the files that the profile names, since a worker may not share our disk."""
        parts = (self.link.profile, self._files, self.air, self.level, self.clock_offset_ppm)
        return pickle.dumps(parts)

    @classmethod
    def unpack(cls, packed: bytes) -> "Case":
        profile, files, *rest = pickle.loads(packed)
        with tempfile.TemporaryDirectory() as folder:
            for key, data in files.items():
                Path(folder, key).write_bytes(data)
            code = profile.code.model_copy(update={key: str(Path(folder, key)) for key in files})
            return cls(build_link("link", replace(profile, code=code)), *rest)


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:32]


def run_stretches(trial: Trial, stretches: list[tuple[int, int]]) -> list[Counts]:
    """The counts for each (seed, codewords)."""
    results = (trial.run(seed, codewords) for seed, codewords in stretches)
    return [(len(errors), int(np.count_nonzero(errors)), int(errors.sum())) for errors in results]
