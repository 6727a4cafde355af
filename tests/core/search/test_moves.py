"""Which moves a search tries, and what the log is told of them."""

import logging
import re

import numpy as np

import mctp

POINTS = np.random.default_rng(0).random((40, 2)) * 1000


def counts_in(caplog):
    """Per move, its gains and its tries."""
    found = re.findall(r"move (\w+): ([\d,]+) gains in ([\d,]+) tries", caplog.text)
    return {name: [int(count.replace(",", "")) for count in counts] for name, *counts in found}


def problem_with(**rules):
    return mctp.Problem.from_points(POINTS, required=range(2, 40), vehicles=3, **rules)


def test_the_log_has_the_tries_and_gains_of_the_moves_that_serve_a_problem(caplog):
    with caplog.at_level(logging.DEBUG, "mctp"):
        plan = mctp.solve(problem_with(), iterations=3000, threads=2)
    counts = counts_in(caplog)
    assert set(counts) == {"Exchange", "RuinRecreate"}
    assert all(0 < gains < tries <= plan.iterations for gains, tries in counts.values())
    # An exchange that finds nothing hands its turn on, so some iterations have two tries.
    assert sum(tries for _, tries in counts.values()) >= plan.iterations


def test_vehicles_are_changed_only_where_they_differ(caplog):
    with caplog.at_level(logging.DEBUG, "mctp"):
        mctp.solve(problem_with(base=[0, 1]), iterations=3000)
    assert set(counts_in(caplog)) == {"VehicleChange", "Exchange", "RuinRecreate"}


def test_a_rotation_has_moves_of_its_own(caplog):
    with caplog.at_level(logging.DEBUG, "mctp"):
        mctp.rotate(problem_with(speed=1), 3, apart=100, iterations=6000)
    assert set(counts_in(caplog)) == {"Retime", "BareExchange", "Exchange", "RuinRecreate"}
