"""Loading a profile by name or from a file, with overrides."""

import sys
from collections.abc import Iterable
from dataclasses import fields
from pathlib import Path
from typing import Any

from .. import registry
from ..errors import InputError, blaming, nearest
from ..files import read_text
from ..registry import PLAIN_LAYOUT
from .families import FAMILIES, CodeSection
from .link import Link
from .schema import FORMAT, Frame, Outer, Profile, ReceiverSettings, Waveform
from .section import Section, refuse_choice, validate

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

SECTIONS = [field.name for field in fields(Profile)]

Keys = dict[str, Any]


def profile_path(link: str | Path) -> Path:
    built_in = registry.built_in_links()
    if isinstance(link, str) and link in built_in:
        return built_in[link]
    if Path(link).suffix or Path(link).is_file():
        return Path(link)
    raise InputError(f"no link is named '{link}'; did you mean '{nearest(str(link), built_in)}'?")


def load_profile(link: str | Path, overrides: Iterable[str] = ()) -> Profile:
    path = profile_path(link)
    text = read_text(path, "profile")
    with blaming(f"profile {link}"):
        stored = sections_of(_parse(text))
        stored["code"] = family_of(stored["code"]).with_paths_in(stored["code"], path.parent)
    return profile_from(stored, overrides)


def profile_from(stored: dict[str, Keys], overrides: Iterable[str]) -> Profile:
    changes = _parse_overrides(overrides)
    stored = stored | {"code": _still_valid(stored["code"], changes["code"])}
    keys = {name: stored[name] | changes[name] for name in SECTIONS}
    models = _models(keys)
    sections: dict[str, Any] = {
        name: validate(models[name], name, keys[name]) if name in models else _family(keys[name])
        for name in SECTIONS
    }
    return Profile(**sections)


def link_class(modulation: str, layout: str) -> type[Link]:
    formats = registry.formats()
    if modulation not in (modulations := list(dict.fromkeys(name for name, _ in formats))):
        refuse_choice("waveform.modulation", modulation, modulations)
    if (modulation, layout) not in formats:
        layouts = [own for name, own in formats if name == modulation]
        refuse_choice(f"with modulation '{modulation}', frame.layout", layout, layouts)
    found: type[Link] = registry.part_of(formats[modulation, layout], "link")
    return found


def _models(keys: dict[str, Keys]) -> dict[str, type[Section]]:
    """There is none for [code] if the scheme takes any family."""
    modulation = str(keys["waveform"].get("modulation", "ook"))
    scheme = link_class(modulation, str(keys["frame"].get("layout", PLAIN_LAYOUT)))
    common: dict[str, type[Section]] = {
        "waveform": Waveform,
        "frame": Frame,
        "interleaver": Section,
        "receiver": ReceiverSettings,
        "channel": Section,
        "outer": Outer,
    }
    return {**common, **scheme.sections}


def descriptions() -> dict[str, str]:
    """The built-in links, each with the comment that heads its file."""
    return {
        name: path.read_text().partition("\n")[0].lstrip("# ")
        for name, path in registry.built_in_links().items()
    }


def as_document(profile: Profile) -> Keys:
    """Every key of the profile, defaults included."""
    sections = {name: getattr(profile, name).model_dump(exclude_none=True) for name in SECTIONS}
    # The copy may be stored in any folder.
    sections["code"] = profile.code.with_paths_in(sections["code"], Path.cwd())
    return {"format": FORMAT, **{name: keys for name, keys in sections.items() if keys}}


def as_toml(profile: Profile) -> str:
    import tomli_w

    return tomli_w.dumps(as_document(profile))


def _parse(text: str) -> Keys:
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise InputError("its values are nested too deeply") from None


def sections_of(document: Keys) -> dict[str, Keys]:
    version = document.pop("format", FORMAT)
    if version == str(FORMAT):
        raise InputError(f"its format is text; write format = {FORMAT} without quotes")
    if type(version) is not int or version != FORMAT:
        raise InputError(f"it has format {version!r}, and this release reads format {FORMAT}")
    for name, keys in document.items():
        _check_section(name)
        if not isinstance(keys, dict):
            raise InputError(f"{name} must be a section: [{name}]")
    if not document:
        raise InputError("it has no sections; `fsofec links NAME` prints one to start from")
    return {name: document.get(name, {}) for name in SECTIONS}


def _check_section(name: str) -> None:
    if name not in SECTIONS:
        raise InputError(f"unknown section '{name}'; did you mean '{nearest(name, SECTIONS)}'?")


def _parse_overrides(overrides: Iterable[str]) -> dict[str, Keys]:
    changes: dict[str, Keys] = {name: {} for name in SECTIONS}
    for override in overrides:
        target, equals, text = (part.strip() for part in override.partition("="))
        section, dot, key = target.partition(".")
        if not (equals and dot and key):
            raise InputError(f"override '{override}' is not of the form section.key=value")
        _check_section(section)
        try:
            changes[section][key] = _parse(f"value = {text}")["value"]
        except ValueError:
            changes[section][key] = {"true": True, "false": False}.get(text.lower(), text)
    return changes


def family_of(code: Keys) -> type[CodeSection]:
    name = str(code.get("family", "polar"))
    if name not in FAMILIES:
        refuse_choice("code.family", name, list(FAMILIES))
    return FAMILIES[name]


def _still_valid(stored: Keys, changes: Keys) -> Keys:
    """Another family starts from its own defaults, and another matrix brings its own size."""
    family = family_of(stored | changes)
    if family is not family_of(stored):
        return {}
    void = {key for changed in changes for key in family.voids.get(changed, ())}
    return {key: value for key, value in stored.items() if key not in void}


def _family(keys: Keys) -> CodeSection:
    family = family_of(keys)
    for key in sorted(keys.keys() - family.model_fields.keys()):
        for name, other in FAMILIES.items():
            if key in other.model_fields:
                raise InputError(
                    f"code.{key} belongs to family '{name}', "
                    f"but code.family is '{keys.get('family', 'polar')}'"
                )
    return validate(family, "code", keys)
