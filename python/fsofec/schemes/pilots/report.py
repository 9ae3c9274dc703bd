"""A link with pilots has the plain report."""

from ...report.reporter import Reporter

REPORTER = Reporter()
