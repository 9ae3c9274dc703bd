"""The work behind `fsofec analyze`, for one capture or several."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ..analysis import outputs
from ..analysis.examination import Examination, Request, examine
from ..analysis.reference.pattern import Pattern
from ..analysis.reference.plain_files import open_reference
from ..analysis.reference.sent import read_pattern
from ..analysis.results import aligned, describe, results
from ..analysis.series import power_dbm, series_table, short_names
from ..captures import Capture, open_capture
from ..diagnosis.reference import findings_of
from ..errors import InputError
from ..link import load_link
from ..strict_json import with_none
from . import console


@dataclass
class Job:
    captures: list[Path]
    request: Request
    sample_type: str | None
    reference: Path | None
    reference_channel: str | None
    link: str | None
    overrides: list[str] | None
    trace: Path | None
    response: Path | None
    report: Path | None
    json: bool

    def run(self) -> int:
        """Returns the exit status."""
        self._check()
        if self.link is not None:
            self.request = replace(self.request, link=load_link(self.link, self.overrides))
        if self.reference is not None and not all(map(self._holds_reference, self.captures)):
            self.request = replace(
                self.request, pattern=self._pattern(self._open_reference(self.reference))
            )
        return self._run_series() if self.captures[1:] else self._run_one(self.captures[0])

    def _check(self) -> None:
        bits, has_prbs = self.request.bits_path, self.request.prbs_order is not None
        has_reference = self.reference is not None or self.reference_channel is not None
        if has_reference and has_prbs:
            raise InputError("give --reference or --prbs, not both")
        if has_reference and bits:
            raise InputError("--bits saves a blind receiver's decisions; leave --reference out")
        for flag, value in (("--link", self.link), ("--save-response", self.response)):
            if value is not None and not (has_reference or has_prbs):
                raise InputError(f"{flag} needs the sent symbols; give --reference or --prbs")
        if self.overrides and self.link is None:
            raise InputError("--set changes a link; give --link")
        if self.captures[1:] and (bits or self.trace or self.response):
            raise InputError("--bits, --save-trace and --save-response are for a single capture")
        inputs = [
            *self.captures,
            *filter(None, [self.reference, Path(self.link) if self.link else None]),
        ]
        outputs.check_outputs(inputs, bits, self.trace, self.response, self.report)

    def _holds_reference(self, capture: Path) -> bool:
        if self.reference is None:
            return self.reference_channel is not None
        return self.reference.resolve() == capture.resolve()

    def _open_reference(self, path: Path) -> Capture:
        """--sample-type is the capture's, and the reference's only if it has the same suffix."""
        is_alike = path.suffix.lower() == self.captures[0].suffix.lower()
        with console.progress("opening the reference") as progress:
            file = open_reference(path, self.sample_type if is_alike else None, progress)
        for warning in file.warnings:
            console.warn(f"{path}: {warning}")
        return file

    def _pattern(self, file: Capture) -> Pattern:
        return read_pattern(file, self.reference_channel, console.warn)

    def _examine(self, path: Path) -> Examination:
        with console.progress("opening") as progress:
            capture = open_capture(path, sample_type=self.sample_type, progress=progress)
        request = self.request
        if self._holds_reference(path):
            request = replace(
                request, channel=self._received_channel(capture), pattern=self._pattern(capture)
            )
        found = examine(capture, request, console.progress, console.warn)
        for warning in capture.warnings:
            console.warn(f"{path}: {warning}")
        return found

    def _received_channel(self, capture: Capture) -> str:
        """In a file that has both, it is never the reference's own."""
        names = ", ".join(capture.channels)
        if self.reference_channel is None:
            raise InputError(
                f"{capture.path} is also the reference; say with --reference-channel which of "
                f"{names} was sent"
            )
        sent = capture.channel_name(self.reference_channel)
        if self.request.channel is not None and capture.channel_name(self.request.channel) != sent:
            return self.request.channel
        others = [name for name in capture.channels if name != sent]
        if self.request.channel is not None or not others:
            raise InputError(
                f"channel {sent!r} of {capture.path} cannot be both capture and reference"
            )
        chosen = max(others, key=lambda name: capture.segment_samples(0, name))
        if others[1:]:
            console.warn(
                f"channel {chosen!r} is taken as received; --channel can choose among {names}"
            )
        return chosen

    def _run_one(self, path: Path) -> int:
        found = self._examine(path)
        findings = findings_of(found)
        for warning in outputs.save_trace(found, self.trace) if self.trace else ():
            console.warn(warning)
        advice = [outputs.save_response(found, self.response)] if self.response else []
        if self.report:
            from ..report.analysis_page import (
                write_analysis_report,
            )  # Matplotlib is slow to import.

            write_analysis_report(self.report, found, findings)
        for line in findings + advice:
            console.note(line)
        if self.json:
            console.print_json(results(found, findings))
        else:
            console.say(describe(found))
        return 0 if found.succeeded and (found.measured or not self.response) else 1

    def _run_series(self) -> int:
        """A capture that cannot be read does not cost the others' results."""
        series: list[dict[str, Any]] = []
        findings, status = [], 0
        for path, name in zip(self.captures, short_names(self.captures), strict=True):
            try:
                found = self._examine(path)
                own = with_none(results(found, findings_of(found)))
                status = max(status, 0 if found.succeeded else 1)
            except InputError as error:
                own, status = {"diagnosis": [str(error)]}, 2
            series.append({"capture": str(path), "power_dbm": power_dbm(path), **own})
            for finding in own["diagnosis"]:
                findings.append(f"{name}: {finding}")
                console.note(findings[-1])
        if self.report:
            from ..report.series_page import write_series_report  # Matplotlib is slow to import.

            write_series_report(self.report, series, findings, status == 0)
        if self.json:
            console.print_json({"captures": series})
        else:
            console.say(aligned(series_table(series)))
        return status
