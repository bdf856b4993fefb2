"""The jobs that solve. Each has a process to itself."""

import json
import sys
import warnings
from pathlib import Path

from terrainprop.case import build_problem, prepare
from terrainprop.compute.workers import Workers
from terrainprop.errors import AccuracyWarning, InputError
from terrainprop.files import write_text
from terrainprop.inputs import Inputs
from terrainprop.methods import METHODS
from terrainprop.scenario import Scenario, parse_scenario
from terrainprop.solution import Solution
from terrainprop.startup import start_lean
from terrainprop.sweeps.identity import Contents


def compile_kernels(subpackage: str, stamp: Path) -> None:
    for method in METHODS.values():
        if method.module.startswith(subpackage):
            method.load()
    write_text(stamp, "")


def _scenario(text: str, contents: str, inputs: Inputs) -> Scenario:
    print(f"scenario: {text}", file=sys.stderr)
    scenario = parse_scenario(json.loads(text))
    if Contents(inputs).of(scenario) != contents:
        raise InputError("a file of this scenario changed during the run. Run it again.")
    return scenario


def solve_currents(text: str, contents: str, output: Path, threads: int) -> None:
    start_lean()
    from terrainprop.results import write_solution
    from terrainprop.simulation import solve

    inputs = Inputs()
    scenario = _scenario(text, contents, inputs)
    problem, workers = build_problem(scenario, inputs), Workers(threads, progress=True)
    write_solution(solve(problem, METHODS[scenario.method], workers), output)


def evaluate_receivers(
    text: str, contents: str, currents: Path | None, output: Path, threads: int
) -> None:
    start_lean()
    from terrainprop.results import read_solution, write_result
    from terrainprop.simulation import receive

    inputs = Inputs()
    case = prepare(_scenario(text, contents, inputs), inputs)
    solution = read_solution(currents) if currents else Solution({}, 0.0, threads)
    with warnings.catch_warnings(action="ignore", category=AccuracyWarning):
        result = receive(case, solution, Workers(threads, progress=True))
    write_result(result, output)
    for kind in ("note", "warning"):
        for line in result.attrs[f"{kind}s"].splitlines():
            print(f"{kind}: {line}", file=sys.stderr)
