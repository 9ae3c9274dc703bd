"""A link as a record of JSON that needs no other file, for a waveform to carry."""

import re
import shutil
import tempfile
import weakref
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..files import read_text
from .link import Link
from .loading import build_link
from .profile import as_document, family_of, profile_from, sections_of

_NOT_IN_A_NAME = re.compile(r"[^\w.+ -]")
_LONGEST_NAME = 64


def record_of(link: Link) -> dict[str, Any]:
    """A key that names a code file holds {"text": the file's content} instead."""
    document = as_document(link.profile)
    for key, path in link.profile.code.files().items():
        document["code"][key] = {"text": read_text(path, "code file")}
    # Neither says anything about the signal, and neither need suit whoever receives it.
    del document["receiver"]["threads"]
    if link.csi == "genie":
        del document["receiver"]["csi"]
    return {"name": _plain(link.name), "profile": document}


def link_from(record: object, overrides: Sequence[str] = ()) -> Link:
    """The record may come from anyone, so no file that it names is opened."""
    if not (
        isinstance(record, dict)
        and isinstance(record.get("name"), str)
        and isinstance(record.get("profile"), dict)
    ):
        raise InputError("it must have a name and a profile")
    stored = sections_of(dict(record["profile"]))
    texts = _code_texts(stored["code"])
    if not texts:
        return build_link(_plain(record["name"]), profile_from(stored, overrides))
    folder = Path(tempfile.mkdtemp(prefix="fsofec-"))
    try:
        paths = {key: folder / f"{key}.txt" for key in texts}
        for key, text in texts.items():
            paths[key].write_text(text, "utf-8", "replace")
        stored["code"] = stored["code"] | {key: str(path) for key, path in paths.items()}
        link = build_link(_plain(record["name"]), profile_from(stored, overrides))
    except BaseException:
        shutil.rmtree(folder)
        raise
    # The files are read again when the link is passed on or varied.
    weakref.finalize(link, shutil.rmtree, folder, ignore_errors=True)
    return link


def _code_texts(code: dict[str, Any]) -> dict[str, str]:
    texts = {}
    for key, words in family_of(code).file_keys.items():
        if key not in code or code[key] in words:
            continue
        if not (isinstance(code[key], dict) and isinstance(code[key].get("text"), str)):
            raise InputError(f"code.{key} must be one of {', '.join(words)}, or a file's text")
        texts[key] = code[key]["text"]
    return texts


def _plain(name: str) -> str:
    """With no folder, and nothing that a terminal or a page would act on."""
    return _NOT_IN_A_NAME.sub("_", Path(name).name)[:_LONGEST_NAME] or "link"
