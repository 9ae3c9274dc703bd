"""The base of a profile's sections, and plain words for what is wrong with one."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError

from ..errors import InputError, nearest


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, frozen=True, allow_inf_nan=False)

    @classmethod
    def with_paths_in(cls, keys: Mapping[str, Any], folder: Path) -> dict[str, Any]:
        """`keys`, with any file names taken as relative to `folder`."""
        return dict(keys)


SectionType = TypeVar("SectionType", bound=Section)


def validate(model: type[SectionType], name: str, keys: Mapping[str, Any]) -> SectionType:
    try:
        return model.model_validate(keys)
    except ValidationError as errors:
        error = errors.errors()[0]
    key, value = str(error["loc"][0]), error["input"]
    if error["type"] == "extra_forbidden":
        if not model.model_fields:
            raise InputError(f"unknown key {name}.{key}; this link has no keys in [{name}]")
        guess = nearest(key, model.model_fields)
        raise InputError(f"unknown key {name}.{key}; did you mean {name}.{guess}?")
    if error["type"] == "literal_error":
        refuse_choice(f"{name}.{key}", value, re.findall(r"'([^']*)'", error["ctx"]["expected"]))
    wanted = error["msg"].replace("Input should", "it should")
    raise InputError(f"{name}.{key} cannot be {str(value)[:40]!r}: {wanted}")


def refuse_choice(key: str, value: object, choices: list[str]) -> None:
    guess = nearest(str(value), choices)
    raise InputError(
        f"{key} cannot be {str(value)!r}; did you mean '{guess}'? Valid: {', '.join(choices)}"
    )


def narrowed(section: Section, model: type[SectionType]) -> SectionType:
    """A profile's section as the model that its scheme has validated it with."""
    assert isinstance(section, model)
    return section
