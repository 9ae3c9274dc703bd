"""Adds NumPy to the wheel's dependencies, at the major version that GNU Radio was built on.

Without the bound, pip would bring in NumPy 2 for some other package and break GNU Radio.
"""

import os
import subprocess
from collections.abc import Mapping
from pathlib import Path


def dynamic_metadata(
    settings: Mapping[str, object], project: Mapping[str, object]
) -> dict[str, list[str]]:
    # pip's build isolation hides the system's packages through these variables.
    environment = {key: value for key, value in os.environ.items() if not key.startswith("PYTHON")}

    def output(*command: str) -> str:
        return subprocess.check_output(command, env=environment, text=True).strip()

    python = output("sh", str(Path(__file__).parents[1] / "scripts" / "find-python"))
    major = int(output(python, "-I", "-c", "import numpy; print(numpy.__version__)").split(".")[0])
    return {"dependencies": [f"numpy>={major},<{major + 1}"]}


def dynamic_wheel(settings: Mapping[str, object]) -> dict[str, bool]:
    return {"dependencies": True}
