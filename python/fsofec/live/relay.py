"""`fsofec live channel`: simulated air between two processes."""

from ..channel.stages import Channel
from .endpoints import Outlet
from .inbox import Inbox
from .running import Status


def relay(inbox: Inbox, channel: Channel, outlet: Outlet) -> None:
    """Samples that are lost here are passed on as a gap, so that the receiver counts them."""
    passed_on = 0
    for samples in inbox.chunks():
        if len(samples) and len(received := channel.process(samples)):
            missing = inbox.lost_samples + inbox.overrun_samples
            outlet.write(received, missing - passed_on)
            passed_on = missing


def inbox_status(inbox: Inbox) -> Status:
    return {
        "samples": inbox.samples,
        "lost_samples": inbox.lost_samples,
        "overrun_samples": inbox.overrun_samples,
    }
