"""Compiling and running the example flowgraphs."""

import re
import subprocess
import sys

from gnuradio.fsofec import companion


def grcc(folder, *flowgraphs):
    words = [*companion.command("grcc"), "-o", folder, *flowgraphs]
    environment = companion.environment() | {"HOME": str(folder)}
    return subprocess.run(words, env=environment, capture_output=True, text=True, timeout=300)


def run(script, *arguments, **options):
    return subprocess.check_output(
        [sys.executable, script, *map(str, arguments)], text=True, timeout=300, **options
    )


def counts(output):
    return [
        int(number)
        for number in re.search(r"\((\d+) of (\d+)\).*\((\d+) of (\d+)\)", output).groups()
    ]
