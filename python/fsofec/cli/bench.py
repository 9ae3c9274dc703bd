"""fsofec bench"""

from dataclasses import asdict
from typing import Annotated

from typer import Argument, Option

from ..errors import blaming
from . import console, options


def bench(
    patterns: Annotated[
        list[str] | None,
        Argument(help="Each runs the benchmarks that have all its words: 'polar list'."),
    ] = None,
    runs: Annotated[int, Option(min=1, max=1000, help="The median of so many is shown.")] = 3,
    instruction_set: Annotated[
        str | None, Option(metavar="NAME", help="Such as AVX2. Default: the best.")
    ] = None,
    list_only: Annotated[bool, Option("--list", help="Name them, and run none.")] = False,
    json: options.Json = False,
) -> None:
    """Measure the decoders, gr-fec's, the front end and each link, in CPU time."""
    from ..bindings import force_instruction_set, instruction_sets
    from ..speed import decoders, gr_fec, links, stages
    from ..speed.cases import chosen, measure

    every = [case for group in (decoders, gr_fec, stages, links) for case in group.cases()]
    cases = chosen(every, patterns or [])
    if list_only:
        console.say("\n".join(f"{case.group:<10}{case.name}" for case in cases))
        return
    name = (instruction_set or instruction_sets()[0]).upper()
    with blaming("--instruction-set"):
        force_instruction_set(next((s for s in instruction_sets() if s.upper() == name), name))
    say = console.note if json else console.say
    say(f"{name}, median of {runs}")
    results = []
    for result in measure(cases, runs):
        say(str(result))
        results.append(asdict(result))
    if json:
        console.print_json({"instruction_set": name, "runs": runs, "results": results})
