"""GNU Radio's log, which is the only place where its device blocks report most failures."""

from ..bindings import log


def new_messages() -> list[str]:
    """Those since the last call, each on one line. The first call starts to listen."""
    return [" ".join(text.decode(errors="replace").split()) for text in log.take_messages()]


def last_words() -> str:
    """The newest message, ready to be appended to an error."""
    return "".join(f" ({message})" for message in new_messages()[-1:])
