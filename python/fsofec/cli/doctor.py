"""fsofec doctor"""

from dataclasses import asdict

from typer import Exit

from . import console, options


def doctor(json: options.Json = False) -> None:
    """Check the installation, and say how to mend it."""
    from ..doctor import run_checks

    checks = run_checks()
    ok = all(check.ok for check in checks)
    if json:
        console.print_json({"ok": ok, "checks": [asdict(check) for check in checks]})
    else:
        console.say("\n".join(map(str, checks)))
    raise Exit(0 if ok else 1)
