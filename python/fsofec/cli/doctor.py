"""fsofec doctor"""

from dataclasses import asdict

from typer import Exit

from . import console, options


def doctor(json: options.Json = False) -> None:
    """Check the installation, and say how to mend it."""
    from ..doctor import optional_checks, run_checks

    checks, optional = run_checks(), optional_checks()
    ok = all(check.ok for check in checks)
    if json:
        lists = {"checks": list(map(asdict, checks)), "optional": list(map(asdict, optional))}
        console.print_json({"ok": ok, **lists})
    else:
        console.say("\n".join([*map(str, checks), *(check.line("none") for check in optional)]))
    raise Exit(0 if ok else 1)
