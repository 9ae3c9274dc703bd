"""What a link states about its samples and its frames, so that no layer has to guess."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Signal:
    """The samples between the two ends. A slot is the shortest time for which a level is held."""

    slots_per_symbol: int = 1
    # As sent, the samples run from `floor` to 1, with a mean square of `power`.
    floor: float = 0.0
    power: float = 0.5
    # A sound card or a tuned radio cannot carry it.
    needs_dc: bool = True
    sample_type: type[np.generic] = np.float32
    transmit_streams: int = 1
    receive_streams: int = 1
    # The receiver's sample rate, if that is not the sender's.
    received_rate: float | None = None

    @property
    def sent_layout(self) -> tuple[type[np.generic], int]:
        return self.sample_type, self.transmit_streams

    @property
    def received_layout(self) -> tuple[type[np.generic], int]:
        return self.sample_type, self.receive_streams


@dataclass(frozen=True)
class Framing:
    """How words lie in time."""

    # Codewords in a frame, and symbols from one frame to the next.
    words: int
    symbols: int
    # The position of a transmission's first frame, in symbols.
    lead_symbols: int = 0
    # The frames over which a codeword is spread.
    span_frames: int = 1
    # The frames that a receiver must see after one, before it lets go of that one.
    held_frames: int = 3
    # The codewords whose bits take turns.
    interleaved_words: int = 1
    repeats_preamble: bool = True
    # The receiver gives no frame unless a header has passed its check.
    has_checked_header: bool = False
    # Which of `Link.variants` its frames say that they are.
    variant: int = 0
