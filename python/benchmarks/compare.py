"""Times sepopt beside PySCIPOpt, with the same callbacks, and shortest_tour beside the command.

Run it from this folder, with SciPy and PySCIPOpt installed: python compare.py [SEEDS]
"""

import math
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

import numpy as np
import pyscipopt
from problems import CuttingStock, Floats, Routing, cutting_stock, tour, vehicles
from pyscipopt import SCIP_RESULT

import sepopt
from sepopt._command import executable

Problem = TypeVar("Problem")
Outcome = dict[str, object]


def route_with_sepopt(problem: Routing) -> float:
    def separate(x: Floats) -> list[sepopt.Cut]:
        return [sepopt.Cut(edges, upper=most) for edges, most in problem.separate(x)]

    bounds = np.c_[np.zeros_like(problem.upper), problem.upper]
    return sepopt.solve(
        problem.costs, A_eq=problem.incidence, b_eq=problem.degrees, bounds=bounds, integrality=1, separate=separate
    ).objective


class Limits(pyscipopt.Conshdlr):
    """Checks, enforces and separates with the problem's one routine."""

    def __init__(self, problem: Routing, variables: list[pyscipopt.Variable]) -> None:
        self.problem, self.variables = problem, variables

    def values(self, solution: object) -> Floats:
        return np.array([self.model.getSolVal(solution, variable) for variable in self.variables])

    def add_violated(self) -> bool:
        limits = self.problem.separate(self.values(None))
        for edges, most in limits:
            self.model.addCons(pyscipopt.quicksum(self.variables[e] for e in edges) <= most)
        return bool(limits)

    def conscheck(self, constraints: object, solution: object, *flags: bool) -> Outcome:
        return {
            "result": SCIP_RESULT.INFEASIBLE if self.problem.separate(self.values(solution)) else SCIP_RESULT.FEASIBLE
        }

    def consenfolp(self, *unused: object) -> Outcome:
        return {"result": SCIP_RESULT.CONSADDED if self.add_violated() else SCIP_RESULT.FEASIBLE}

    def conssepalp(self, *unused: object) -> Outcome:
        return {"result": SCIP_RESULT.CONSADDED if self.add_violated() else SCIP_RESULT.DIDNOTFIND}

    def conslock(self, constraint: object, kind: int, positive: int, negative: int) -> None:
        for variable in self.variables:
            self.model.addVarLocksType(variable, kind, positive + negative, positive + negative)


def route_with_scip(problem: Routing) -> float:
    model = pyscipopt.Model()
    model.hideOutput()
    model.setParam("misc/usesymmetry", 0)  # it cannot see the limits
    x = [model.addVar(vtype="I", ub=upper, obj=cost) for cost, upper in zip(problem.costs, problem.upper, strict=True)]
    for city, degree in enumerate(problem.degrees):
        model.addCons(pyscipopt.quicksum(x[e] for e in problem.incidence[[city]].indices) == degree)
    handler = Limits(problem, x)
    model.includeConshdlr(handler, "limits", "", enfopriority=-1, chckpriority=-(10**7), sepafreq=1, needscons=False)
    model.optimize()
    length: float = model.getObjVal()
    model.freeProb()  # this calls the handler, which cannot reach a model that is being collected
    return length


def cut_with_sepopt(problem: CuttingStock) -> float:
    def price(duals: sepopt.Duals) -> sepopt.Column | None:
        worth, counts = problem.best_pattern(duals.values)
        items = np.flatnonzero(counts)
        return sepopt.Column(1, items, counts[items]) if worth > duals.cost_weight + duals.tolerance else None

    one_width = np.diag(problem.roll // problem.widths)
    return sepopt.solve(
        np.ones(len(one_width)), constraints=(one_width, problem.demands, np.inf), price=price
    ).objective


class Patterns(pyscipopt.Pricer):
    def __init__(self, problem: CuttingStock, rows: list[pyscipopt.Constraint]) -> None:
        self.problem, self.rows = problem, rows

    def pricerinit(self) -> None:
        self.rows = [self.model.getTransformedCons(row) for row in self.rows]

    def pricerredcost(self) -> Outcome:
        worth, counts = self.problem.best_pattern(np.array([self.model.getDualsolLinear(row) for row in self.rows]))
        if worth > 1 + 1e-7:
            pattern = self.model.addVar(obj=1, pricedVar=True)
            for item in np.flatnonzero(counts):
                self.model.addConsCoeff(self.rows[item], pattern, counts[item])
        return {"result": SCIP_RESULT.SUCCESS}


def cut_with_scip(problem: CuttingStock) -> float:
    model = pyscipopt.Model()
    model.hideOutput()
    model.setPresolve(pyscipopt.SCIP_PARAMSETTING.OFF)
    rows = [
        model.addCons(int(problem.roll // width) * model.addVar(obj=1) >= demand, separate=False, modifiable=True)
        for width, demand in zip(problem.widths, problem.demands, strict=True)
    ]
    model.includePricer(Patterns(problem, rows), "patterns", "")
    model.optimize()
    return model.getObjVal()


def tour_by_function(points: Floats) -> float:
    return sepopt.shortest_tour(points=points, metric="EUC_2D", gap=0.002).objective


def tour_by_command(points: Floats) -> float:
    rows = "".join(f"{k + 1} {x} {y}\n" for k, (x, y) in enumerate(points))
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "points.tsp")
        file.write_text(f"DIMENSION: {len(points)}\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n{rows}")
        report = subprocess.check_output([executable(), "tsp", file, "--integer", "--gap", "0.002", "-q"], text=True)
    return next(float(line.split()[1]) for line in report.splitlines() if line.startswith("objective"))


def compare(
    name: str, problems: list[Problem], ours: Callable[[Problem], float], theirs: Callable[[Problem], float]
) -> None:
    ratios = []
    for problem in problems:
        seconds, objectives = [], []
        for solve in (ours, theirs):
            started = time.perf_counter()
            objectives.append(solve(problem))
            seconds.append(time.perf_counter() - started)
        if not math.isclose(*objectives, rel_tol=1e-6):
            sys.exit(f"{name}: the objectives {objectives} differ")
        ratios.append(seconds[0] / seconds[1])
        print(f"{name:16}{objectives[0]:14.8g}{seconds[0]:8.2f} s{seconds[1]:8.2f} s{ratios[-1]:8.2f}", flush=True)
    print(f"{name:16}mean ratio {statistics.geometric_mean(ratios):.2f}, worst {max(ratios):.2f}\n", flush=True)


def main() -> None:
    seeds = range(1, int(sys.argv[1]) + 1 if len(sys.argv) > 1 else 4)
    orders = [cutting_stock(200, *widths, seed) for widths in ((20, 400), (100, 700)) for seed in seeds]
    compare("cutting stock", orders, cut_with_sepopt, cut_with_scip)
    compare("subtour loop", [tour(200, seed) for seed in seeds], route_with_sepopt, route_with_scip)
    compare("vehicles", [vehicles(22, seed) for seed in seeds], route_with_sepopt, route_with_scip)
    places = [np.random.default_rng(seed).integers(10**6, size=(1000, 2)).astype(np.float64) for seed in seeds]
    compare("shortest_tour", places, tour_by_function, tour_by_command)


if __name__ == "__main__":
    main()
