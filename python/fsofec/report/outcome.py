"""What `fsofec rx` is asked to find out, and what it then says."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..captures.recording import Recording
from ..link import Link
from ..progress import ProgressBar
from ..receive.reception import Reception
from ..receive.results import describe, results
from ..transport.messages import Message, PatternMessage
from ..transport.payload_format import read_message
from .reporter import reporter_of
from .sources import source_rows


@dataclass(frozen=True)
class Outcome:
    """`result` has the keys of `rx --json`."""

    reception: Reception
    result: dict[str, Any]

    def describe(self, path: Path | None) -> str:
        own = reporter_of(self.reception.link).describe(self.result)
        return "\n".join([*describe(self.reception, self.result, path), *own])


@dataclass(frozen=True)
class Request:
    raw: bool
    reference: Path | None
    test_pattern: bool
    report: Path | None
    without_fec: bool
    _sent: dict[Link, Message] = field(default_factory=dict, init=False)

    def reception(self, link: Link) -> Reception:
        """An empty one. It raises InputError if the request does not suit the link."""
        if self.test_pattern:
            self._sent[link] = PatternMessage(link)
        elif self.reference:
            self._sent[link] = read_message(link, self.reference, self.raw)
        return Reception(
            link,
            self.raw,
            keep_words=link in self._sent,
            keep_details=self.report is not None,
            without_fec=self.without_fec or reporter_of(link).compares_uncoded(link),
            test_pattern=self.test_pattern,
        )

    def conclude(self, reception: Reception, parts: list[Recording], bar: ProgressBar) -> Outcome:
        """Measure, diagnose if the payload is incomplete, and write the report."""
        reporter, sent = reporter_of(reception.link), self._sent.get(reception.link)
        result = results(reception, sent) | reporter.results(reception)
        result |= {"link": reception.link.name, "diagnosis": []}
        if sent is not None:
            result |= reporter.against(reception, sent)
        if self.report:
            page = reporter.page(reception, parts, sent, result, bar)
            page.add_table("Captures", source_rows(parts))
            page.write(self.report)
            result["diagnosis"] = [] if reception.complete else page.findings
        elif not reception.complete:
            result["diagnosis"] = reporter.explain(reception, parts, result, bar)
        return Outcome(reception, result)
