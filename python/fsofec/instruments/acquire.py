"""Decoding one capture after another from a scope."""

import itertools
import re
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ..captures import Capture, write_waveform
from ..captures.recording import recordings
from ..errors import InputError, blaming
from ..offline import recover
from ..progress import Meter, Progress, ProgressBar, Warn
from ..receive.reception import Reception
from .scope import Scope


@contextmanager
def _finishing_first() -> Iterator[None]:
    """Hold one Ctrl-C back until the block ends. A second one interrupts it."""
    in_main_thread = threading.current_thread() is threading.main_thread()
    if not in_main_thread or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return
    pressed = threading.Event()

    def hold(*_: object) -> None:
        pressed.set()
        signal.signal(signal.SIGINT, signal.default_int_handler)

    signal.signal(signal.SIGINT, hold)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
    if pressed.is_set():
        raise KeyboardInterrupt


def _save(capture: Capture, folder: Path, progress: Progress) -> None:
    """Numbers go on from those in the folder, so that no earlier capture is lost."""
    matches = (re.fullmatch(r"capture-(\d+)", path.stem) for path in folder.glob("*.sigmf"))
    number = 1 + max((int(match[1]) for match in matches if match), default=0)
    write_waveform(
        folder / f"capture-{number:04d}.sigmf",
        Meter(capture.samples, progress).watch(capture.chunks()),
        samples=capture.samples,
        sample_rate=capture.sample_rate,
    )


def _status(reception: Reception, capture: Capture) -> str:
    text = (
        f"{capture.path}: {capture.samples:,} samples; so far {reception.codewords:,} codewords, "
        f"{reception.failed_codewords:,} failed"
    )
    if reception.payloads.chosen() is not None:
        length, received = reception.sizes()
        text += f", {received:,} of {length:,} bytes"
    return text


class Acquisition:
    """Feeds `reception`, and saves the captures in `folder` if there is one."""

    def __init__(
        self, reception: Reception, folder: Path | None, bar: ProgressBar, note: Warn
    ) -> None:
        self.reception = reception
        self.captures = 0
        self._folder = folder
        self._bar = bar
        self._note = note

    def run(self, scope: Scope, resource: str, count: int, output: Path) -> None:
        """Until the payload is complete, `count` captures (0: any number) or Ctrl-C.

        What has arrived is written to `output` however the run ends.
        """
        try:
            with blaming(resource):
                scope.prepare()
            for number in range(1, count + 1) if count else itertools.count(1):
                name = f"capture {number}"
                with blaming(resource), self._bar(name) as progress:
                    capture = scope.capture(name, progress)
                with _finishing_first():
                    self._take(capture)
                if self.reception.complete:
                    break
        except KeyboardInterrupt:
            self._note("interrupted")
            if not self.reception.logs:
                # Results are drawn from the logs, so give them one of nothing.
                self.reception.add([], self.reception.link.received_rate)
        except InputError as error:
            if self.reception.payload() is None:
                raise
            recover.save(self.reception, output)
            raise InputError(f"{error}; what had arrived is in {output}") from error
        with _finishing_first():
            recover.save(self.reception, output)

    def _take(self, capture: Capture) -> None:
        # Saved first: a capture that the receiver refuses is one to look at.
        if self._folder is not None:
            with self._bar("saving") as progress:
                _save(capture, self._folder, progress)
        parts = recordings(capture, None, None, None, self._note)
        with self._bar("decoding") as progress:
            recover.decode(self.reception, parts, progress)
        self.captures += 1
        self._note(_status(self.reception, capture))
