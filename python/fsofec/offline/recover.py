"""Getting the payload back from captures."""

from pathlib import Path

from ..captures.recording import Recording
from ..files import atomic_output
from ..progress import Meter, Progress
from ..receive.reception import Reception


def decode(reception: Reception, parts: list[Recording], progress: Progress) -> None:
    """Afterwards `reception.logs` has an entry for each of `parts`."""
    meter = Meter(sum(part.samples for part in parts), progress)
    for part in parts:
        reception.add(meter.watch(part.chunks_to_receive()), part.sample_rate)


def save(reception: Reception, path: Path) -> bool:
    """Write what has arrived. If nothing has, an older file of that name stays as it is."""
    if (payload := reception.payload()) is None:
        return False
    with atomic_output(path) as partial:
        partial.write_bytes(payload.data)
    return True
