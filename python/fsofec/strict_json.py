"""JSON that every parser accepts."""

import json
import math
from collections.abc import Mapping


def strict_json(result: Mapping[str, object]) -> str:
    """A value that is not finite becomes null."""
    return json.dumps(_finite(result), allow_nan=False)


def _finite(value: object) -> object:
    if isinstance(value, float) and not math.isfinite(value):
        return None
    if isinstance(value, Mapping):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    return value
