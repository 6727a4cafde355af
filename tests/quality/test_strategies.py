"""Each test fails if the search loses the strategy that it names.

A gap is in percent above the best known cost. That is the lower of two long runs, with seeds 100 and 101 and
the iterations noted beside it. A bound lies between the mean gaps measured with and without the strategy,
and clear of their spread by seed. The effort decides which strategies run, so a change to it needs both
gaps measured again.
"""

from statistics import fmean

import mctp
from tests.quality.problems import (
    SPEED,
    covering,
    deliveries,
    free_fleet,
    scattered,
    visiting,
    windowed_fleet,
)

BEST_TOUR_OF_1000 = 230_314  # 500,000 iterations


def mean_gap(problem, best, *, iterations, seeds):
    plans = [mctp.solve(problem, iterations=iterations, seed=seed) for seed in range(seeds)]
    reports = [mctp.check(problem, plan) for plan in plans]
    assert all(report.feasible for report in reports)
    return 100 * (fmean(report.cost for report in reports) / best - 1)


def test_savings_and_zones_start_a_large_plan_well():
    problem, best = visiting(scattered(2001), vehicles=10, balance=20), 352_063  # 1,000,000 iterations
    assert mean_gap(problem, best, iterations=5000, seeds=4) < 7  # 2.8 with, 15 without


def test_arc_exchanges_order_a_route_too_short_for_lin_kernighan():
    problem, best = visiting(scattered(140), vehicles=1), 88_075  # 200,000 iterations
    assert mean_gap(problem, best, iterations=500, seeds=20) < 2.5  # 0.9 with, 4.4 without


def test_lin_kernighan_orders_a_long_route():
    problem = visiting(scattered(1000), vehicles=1)
    assert mean_gap(problem, BEST_TOUR_OF_1000, iterations=10_000, seeds=5) < 1  # 0.55 with, 1.6 without


def test_a_shift_with_time_to_spare_is_ignored():
    """The tour takes 8 of the 24 hours. A clock would shut Lin-Kernighan out."""
    problem = visiting(scattered(1000), vehicles=1, speed=SPEED, shift=(0, 24 * 3600))
    assert mean_gap(problem, BEST_TOUR_OF_1000, iterations=10_000, seeds=5) < 1  # 0.45 with, 1.6 without


def test_edge_assembly_breeds_a_covering_route():
    problem, best = covering(600, 600, radius=350, vehicles=1), 119_775  # 1,000,000 iterations
    assert mean_gap(problem, best, iterations=80_000, seeds=6) < 0.4  # 0.1 with, 0.8 without


def test_multipliers_pass_stops_through_full_routes():
    problem, best = free_fleet(1500, max_stops=15), 944_613  # 3,000,000 iterations
    assert mean_gap(problem, best, iterations=150_000, seeds=6) < 0.65  # 0.43 with, 0.87 without


def test_route_crossover_packs_loads():
    problem, best = deliveries(110), 255_591  # 1,500,000 iterations
    assert mean_gap(problem, best, iterations=320_000, seeds=4) < 0.42  # 0.18 with, 0.68 without


def test_the_pool_tries_fewer_routes_for_a_free_fleet():
    """Four routes do. A run either finds that or ends over 25% longer, so it takes many seeds to tell."""
    problem, best = windowed_fleet(6, 6, seed=1), 121_270  # 300,000 iterations
    assert mean_gap(problem, best, iterations=40_000, seeds=20) < 6  # 0.7 with, 9.6 without
