"""Why the exact method is built as it is: other ways to use the open solvers, on a sample of `patrol`.

Each gets the same two-index arcs, balance band and start. The two libraries may clash in one process, so a
run takes one way only.
"""

import argparse
import dataclasses
from itertools import pairwise, permutations

import mctp
from benchmarks.bench_exact import HEADER, PARTS, prove, results, summary
from benchmarks.common import print_table
from mctp._solver.flat.flat import FlatProblem
from mctp._solver.flat.flatten import flatten

CP_SAT_UNITS = 10_000  # it takes whole numbers only


class Model:
    """What both models are made from. `patrol` has a fixed fleet, padding, and no rule but the balance."""

    def __init__(self, problem: mctp.Problem) -> None:
        self.flat: FlatProblem = flatten(problem).without_implied_sites()
        self.size = self.flat.size
        self.costs = {arc: self.flat.instance.distance(*arc) for arc in permutations(range(self.size), 2)}
        self.coverers = [
            self.flat.pair_node[self.flat.pair_site == site].tolist()
            for site in range(len(self.flat.site_rows))
        ]
        self.highest_floor = (self.size - 1) // problem.vehicles
        self.longest = self.highest_floor + problem.balance
        self.start = self.flat.node_routes(mctp.solve(problem, iterations=50_000).routes)
        self.start_floor = min(map(len, self.start))
        # Per arc of the start, the stops made before it.
        self.start_arcs = {arc: k for route in self.start for k, arc in enumerate(pairwise([0, *route, 0]))}


def cp_sat(problem: mctp.Problem, seconds: float) -> tuple[float, bool]:
    """The multiple-circuit constraint, with each stop's position on its route."""
    from ortools.sat.python import cp_model

    data, model = Model(problem), cp_model.CpModel()
    used = {arc: model.new_bool_var("") for arc in data.costs}
    skipped = {node: model.new_bool_var("") for node in range(data.flat.required_count + 1, data.size)}
    position = [model.new_int_var(int(node > 0), data.longest * (node > 0), "") for node in range(data.size)]
    floor = model.new_int_var(problem.min_stops, data.highest_floor, "")
    loops = [(node, node, variable) for node, variable in skipped.items()]
    model.add_multiple_circuit([(*arc, variable) for arc, variable in used.items()] + loops)
    model.add(sum(used[0, node] for node in range(1, data.size)) == problem.vehicles)
    for nodes in data.coverers:
        model.add_bool_or([~skipped[node] for node in nodes])
    for (tail, head), variable in used.items():
        if head:
            model.add(position[head] == position[tail] + 1).only_enforce_if(variable)
        else:
            model.add_linear_constraint(position[tail] - floor, 0, problem.balance).only_enforce_if(variable)
        model.add_hint(variable, (tail, head) in data.start_arcs)
    start_position = {tail: stops for (tail, _), stops in data.start_arcs.items()}
    for node in range(data.size):
        model.add_hint(position[node], start_position.get(node, 1))
    for node, variable in skipped.items():
        model.add_hint(variable, node not in start_position)
    model.add_hint(floor, data.start_floor)
    model.minimize(sum(int(CP_SAT_UNITS * data.costs[arc]) * variable for arc, variable in used.items()))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.linearization_level = 1, 2
    solver.parameters.max_time_in_seconds = seconds
    proven = solver.solve(model) == cp_model.OPTIMAL
    return solver.best_objective_bound / CP_SAT_UNITS, proven


def highs_mip(problem: mctp.Problem, seconds: float) -> tuple[float, bool]:
    """HiGHS takes no lazy cuts, so a flow that counts the stops so far keeps the routes connected."""
    import highspy

    data, model = Model(problem), highspy.Highs()
    for option, value in {
        "output_flag": False,
        "threads": 1,
        "mip_rel_gap": 0,
        "time_limit": seconds,
    }.items():
        model.setOptionValue(option, value)
    used = {arc: model.addBinary(obj=cost) for arc, cost in data.costs.items()}
    counted = {arc: model.addVariable(0, data.longest * (arc[0] > 0)) for arc in data.costs}
    floor = model.addIntegral(problem.min_stops, data.highest_floor)

    def around(variables: dict, node: int, way: int) -> object:
        return model.qsum(variables[(node, other)[::way]] for other in range(data.size) if other != node)

    model.addConstr(around(used, 0, 1) == problem.vehicles)
    for node in range(1, data.size):
        visited, home = around(used, node, 1), counted[node, 0]
        model.addConstr(visited == around(used, node, -1))
        model.addConstr(visited == 1 if node <= data.flat.required_count else visited <= 1)
        model.addConstr(around(counted, node, 1) - around(counted, node, -1) == visited)
        model.addConstr(home <= floor + problem.balance)
        model.addConstr(home >= floor - data.highest_floor * (1 - used[node, 0]))
    for arc, variable in used.items():
        if arc[0]:
            model.addConstrs(counted[arc] <= data.longest * variable, counted[arc] >= variable)
    for nodes in data.coverers:
        model.addConstr(model.qsum(around(used, node, 1) for node in nodes) >= 1)
    start = highspy.HighsSolution()
    start.col_value = [
        *(arc in data.start_arcs for arc in used),
        *(data.start_arcs.get(arc, 0) for arc in counted),
        data.start_floor,
    ]
    model.setSolution(start)
    model.run()
    return model.getInfo().mip_dual_bound, model.getModelStatus() == highspy.HighsModelStatus.kOptimal


def main(arguments: list[str]) -> None:
    ways = {"cp-sat": cp_sat, "highs-mip": highs_mip, "exact": prove}
    parser = argparse.ArgumentParser(prog="python -m benchmarks solvers", description=__doc__)
    parser.add_argument("way", choices=ways)
    parser.add_argument("--seconds", type=float, default=15, help="the time limit per instance")
    options = parser.parse_args(arguments)
    part = dataclasses.replace(PARTS["proofs"], measure=ways[options.way], seconds=options.seconds, target="")
    print_table(HEADER, [summary(options.way, part, list(results(part, "*", every=8)))])
