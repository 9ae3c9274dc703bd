"""Rerunning the comparisons of the papers behind the built-in links. A paper is a module."""

from importlib import import_module
from pathlib import Path

from ..report.sweep_tables import write_csv, write_json, write_points
from ..sim.runner import Runner
from .findings import Lab, Outcome


def reproduce(name: str, runner: Runner, folder: Path, effort: float, seed: int) -> Outcome:
    lab = Lab(runner, folder, effort, seed)
    paper = import_module("." + name.replace("-", "_"), __name__)
    outcome = Outcome(name, paper.run(lab), lab.results)
    write_json(folder / "results.json", outcome.as_dict())
    write_points(folder / "results.csv", lab.results)
    write_csv(folder / "findings.csv", [vars(finding) for finding in outcome.findings])
    return outcome
