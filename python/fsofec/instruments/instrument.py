"""What all SCPI instruments share: checked commands and queries, and the error queue."""

import math
from contextlib import suppress
from typing import ClassVar

from ..errors import InputError
from .connection import Connection, NoAnswerError, excerpt

MAX_CHANNEL = 64
_MAX_ERRORS = 5
_POST_MORTEM_SECONDS = 1.0


class RefusalError(InputError):
    """The instrument put a command in its error queue."""


def parse_number(text: str, query: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    # SCPI writes "no value" as 9.9e37.
    if not abs(value) < 1e30:
        raise InputError(f"its answer to {query} is not a number: {excerpt(text)}")
    return value


class Instrument:
    """One channel of an instrument. Only our own words and numbers go into its commands."""

    # Matches the start of the *IDN? answers of the models that speak this dialect.
    models: ClassVar[str]
    error_query: ClassVar[str] = ":SYSTem:ERRor?"

    def __init__(self, connection: Connection, channel: int) -> None:
        self.connection = connection
        self.channel = channel

    def errors(self) -> list[str]:
        """Take the oldest entries from the error queue."""
        entries: list[str] = []
        while len(entries) < _MAX_ERRORS:
            entry = self.connection.ask(self.error_query)
            if parse_number(entry.split(",")[0], self.error_query) == 0:
                break
            entries.append(entry[:300])
        return entries

    def check(self, command: str) -> None:
        if errors := self.errors():
            raise RefusalError(f"it refused {command.rstrip(',')}: {'; '.join(errors)}")

    def command(self, *commands: str) -> None:
        for command in commands:
            self.connection.write(command)
            self.check(command)

    def ask(self, query: str) -> str:
        try:
            return self.connection.ask(query)
        except NoAnswerError as silence:
            raise self.explained(silence, query) from silence

    def explained(self, silence: NoAnswerError, query: str) -> InputError:
        """A refused query gets no answer, and only the error queue says why."""
        timeout = self.connection.timeout
        self.connection.timeout = min(timeout, _POST_MORTEM_SECONDS)
        errors = []
        with suppress(InputError):
            errors = self.errors()
        self.connection.timeout = timeout
        return InputError(f"it refused {query}: {'; '.join(errors)}" if errors else str(silence))

    def number(self, query: str) -> float:
        return parse_number(self.ask(query), query)

    def is_on(self, query: str) -> bool:
        answer = self.ask(query).upper()
        return answer == "ON" or (answer != "OFF" and parse_number(answer, query) != 0)

    def wait(self) -> None:
        """Until the commands so far have taken effect."""
        self.number("*OPC?")
