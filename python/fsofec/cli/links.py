"""fsofec links"""

from typing import Annotated

from typer import Argument

from . import console, options


def links(
    name: Annotated[
        str | None, Argument(help="A built-in link or a TOML profile to print.")
    ] = None,
    overrides: options.Overrides = None,
    json: options.Json = False,
) -> None:
    """List the built-in links, or print one as TOML to edit."""
    from ..link import load_link
    from ..link.profile import as_document, as_toml, descriptions

    if name is None and not overrides:
        if json:
            console.print_json({"links": descriptions()})
        else:
            console.say("\n".join(f"{link:<20}{text}" for link, text in descriptions().items()))
        return
    profile = load_link(name or options.DEFAULT_LINK, overrides).profile
    if json:
        console.print_json(as_document(profile))
    else:
        console.say(as_toml(profile).rstrip())
