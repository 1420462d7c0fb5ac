"""mealpy's ARO, ALO or WOA at 50 x 100 on our objective. Prints JSON."""

import json
import sys
import time

from mealpy import ALO, ARO, WOA, FloatVar

import harmsim
from harmsim.search.problem import Problem

path, method, seed = sys.argv[1:]
problem = Problem(harmsim.load_study(path).designs[0])


def penalized(point: object) -> float:
    """A graded penalty: mealpy's roulette wheel would stall on merits of 1e100."""
    scores = problem.score(point[None])
    return scores.objective[0] + 1e3 * scores.violation[0] if scores.has_circuit[0] else 1e9


optimizer = {"aro": ARO.OriginalARO, "alo": ALO.OriginalALO, "woa": WOA.OriginalWOA}[method]
task = {
    "obj_func": penalized,
    "bounds": FloatVar(problem.low, problem.high),
    "minmax": "min",
    "log_to": None,
}
start = time.perf_counter()
best = optimizer(epoch=100, pop_size=50).solve(task, seed=int(seed))
print(json.dumps({"seconds": time.perf_counter() - start, "objective": best.target.fitness}))
