"""Prints the least cost that SciPy's differential evolution finds for a model in so many runs.

Usage: evolution.py FPN MODEL RUNS
"""

import json
import subprocess
import sys
import tomllib
from collections.abc import Sequence

from scipy.optimize import differential_evolution

FAILED = 1e12


def main(fpn: str, model: str, runs: int) -> None:
    with open(model, "rb") as file:
        constants = tomllib.load(file)["constants"]
    ranges: dict[str, list[float]] = {
        name: own["tune"] for name, own in constants.items() if isinstance(own, dict)
    }
    costs: list[float] = []

    def cost(values: Sequence[float]) -> float:
        settings = [f"--set={name}={value:.4g}" for name, value in zip(ranges, values)]
        run = subprocess.run([fpn, "test", "--json", model, *settings], capture_output=True)
        tests = json.loads(run.stdout)["tests"] if run.returncode == 0 else [{"cost": FAILED}]
        costs.append(sum(test["cost"] for test in tests))
        return costs[-1]

    generations = runs // (15 * len(ranges))
    differential_evolution(
        cost, list(ranges.values()), maxiter=generations, seed=1, tol=0, polish=False
    )
    print(min(costs[:runs]))


main(sys.argv[1], sys.argv[2], int(sys.argv[3]))
