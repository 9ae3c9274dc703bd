"""A link with pilots has the report of all pulses."""

from ...report.reporter import PulseReporter

REPORTER = PulseReporter()
