"""One module a capture format, each with `matches(source)` and `read(source)`."""
