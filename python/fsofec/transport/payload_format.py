"""What a user's file becomes on a link, and what comes back."""

from collections.abc import Sequence
from pathlib import Path

from .. import registry
from ..errors import blaming
from ..files import read_bytes
from ..link.link import Link
from .envelope import envelope_of
from .messages import MAX_PAYLOAD, FileMessage, Message, RawMessage
from .payloads import Payloads
from .raw import RawPayload, Run, all_words


class PayloadFormat:
    """By default a file goes in segments, and with --raw its bits are the words' own."""

    def message(self, link: Link, payload: bytes, raw: bool) -> Message:
        return RawMessage(link, payload) if raw else FileMessage(link, payload)

    def payloads(self, link: Link, keep_stream: bool) -> Payloads:
        return Payloads(keep_stream, envelope_of(link))

    def raw_payload(self, runs: Sequence[Run]) -> RawPayload:
        return all_words(runs)


def payload_format_of(link: Link) -> PayloadFormat:
    found: PayloadFormat = registry.part_of(link.scheme, "payload", PayloadFormat())
    return found


def read_message(link: Link, path: Path, raw: bool) -> Message:
    payload = read_bytes(path, "payload", MAX_PAYLOAD)
    with blaming(str(path)):
        return payload_format_of(link).message(link, payload, raw)
