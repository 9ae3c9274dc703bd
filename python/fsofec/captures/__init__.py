"""Reading oscilloscope captures, and writing waveforms for arbitrary waveform generators."""

from .capture import Capture
from .detect import open_capture
from .loop import LoopPlan, plan_loop
from .writers import write_waveform

__all__ = ["Capture", "LoopPlan", "open_capture", "plan_loop", "write_waveform"]
