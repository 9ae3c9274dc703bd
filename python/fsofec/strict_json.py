"""JSON that every parser accepts."""

import json
import math
from collections.abc import Mapping
from typing import Any


def strict_json(result: Mapping[str, object]) -> str:
    """A value that is not finite becomes null."""
    return json.dumps(_finite(result), allow_nan=False)


def with_none(result: Mapping[str, object]) -> dict[str, Any]:
    """What a parser would make of its JSON."""
    return {key: _finite(value) for key, value in result.items()}


def _finite(value: object) -> object:
    if isinstance(value, float) and not math.isfinite(value):
        return None
    if isinstance(value, Mapping):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    return value
