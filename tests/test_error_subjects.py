"""An error says which rule, places and vehicles it is about."""

import math
import pickle

import pytest

import mctp
from mctp import InfeasibleError, InputError, NoPlanFoundError

PLACES = {
    "id": ["hq", "a", "b", "c"],
    "role": ["base", *["required"] * 3],
    "x": [0, 10, 0, -90],
    "y": [0, 0, 80, 0],
}
WITH_SITES = {"role": ["base", "required", "watched", "watched"]}
CLOCK = {"speed": 1}
A_AND_B = [{"id": "A"}, {"id": "B"}]


def table(columns=(), **options):
    return lambda: mctp.solve(mctp.Problem.from_table(PLACES | dict(columns), **options), iterations=200)


def record(rules=(), **changes):
    rows = (dict(zip(PLACES, row, strict=True)) for row in zip(*PLACES.values(), strict=True))
    places = [row | changes.get(row["id"], {}) for row in rows]
    return lambda: mctp.read(
        {"format": "mctp-problem", "metric": "euclidean", "places": places, **dict(rules)}
    )


def cut_off():
    distances = [[0, 1, math.inf], [1, 0, math.inf], [1, 1, 0]]
    mctp.solve(mctp.Problem.from_matrix(distances, ids=["hq", "a", "b"], required=[1, 2]))


def many_unseen():
    roles = ["base", "required", *["watched"] * 300]
    table({"id": list(range(1000, 1302)), "role": roles, "x": range(302), "y": [0] * 302}, radius=0.1)()


CASES = [
    (table(WITH_SITES, radius=1), InfeasibleError, "watched", "bc", ""),
    (many_unseen, InfeasibleError, "watched", range(1002, 1302), ""),
    (table({"demand": [None, 1, 9, 8]}, capacity=5), InfeasibleError, "capacity", "bc", ""),
    (table({"demand": [None, 4, 4, 4]}, fleet=A_AND_B, capacity=5), InfeasibleError, "capacity", "", "AB"),
    (table({"needs": [None, "dog", None, None]}, fleet=A_AND_B), InfeasibleError, "needs", "a", ""),
    (table(max_length=50), InfeasibleError, "max_length", "bc", ""),
    (
        table(
            {"role": ["base", "optional", "optional", "watched"], "x": [0, 90, 92, 91], "y": [0] * 4},
            radius=5,
            max_length=50,
        ),
        InfeasibleError,
        "max_length",
        "c",
        "",
    ),
    (table(fleet=[{"id": "A", "shift": (0, 170)}], **CLOCK), InfeasibleError, "shift", "c", "A"),
    (table(max_duration=170, **CLOCK), InfeasibleError, "max_duration", "c", ""),
    (table({"closes": [None, None, 5, None]}, **CLOCK), InfeasibleError, "hours", "b", ""),
    (table(vehicles=2, balance=0), InfeasibleError, "balance", "", ""),
    (table(vehicles=4), InfeasibleError, "min_stops", "", ""),
    (table(max_stops=2), InfeasibleError, "max_stops", "", ""),
    (
        table(fleet=[{"id": "A"}, {"id": "B", "max_length": 1}], vehicles=2),
        InfeasibleError,
        "vehicles",
        "",
        "B",
    ),
    (cut_off, InfeasibleError, "arc", "b", ""),
    (table(fleet=[{"id": "A", "max_length": 200}]), NoPlanFoundError, "max_length", "", "A"),
    (table({"role": ["base", "shop", "required", "bank"]}), InputError, "role", "ac", ""),
    (table({"x": [0, "east", 1, "west"]}), InputError, "x", "ac", ""),
    (table({"x": [0, "east", 1, 2], "id": [None] * 4}), InputError, "x", "", ""),
    (table({"id": ["hq", "a", "a", "c"]}), InputError, "id", "a", ""),
    (table({"demand": [None, 1, -1, 1]}, capacity=5), InputError, "demand", "b", ""),
    (table({"hours": [None, "7:00-8:00", "7:00-soon", None]}, **CLOCK), InputError, "hours", "b", ""),
    (
        table(
            {"hours": [None, *["7:00-9:00, 8:00-10:00"] * 2, None], "visits per shift": [None, 2, 2, None]},
            **CLOCK,
        ),
        InputError,
        "hours",
        "ab",
        "",
    ),
    (table({"visits per shift": [None, 2, 1, 1]}, **CLOCK), InputError, "visits", "a", ""),
    (table(WITH_SITES), InputError, "radius", "bc", ""),
    (table(WITH_SITES, radius={"a": 5}), InputError, "radius", "a", ""),
    (table(fleet=[{"id": "A"}, {"id": "B", "shift": "late"}]), InputError, "shift", "", "B"),
    (table(fleet={"id": ["A", "B"], "max length": [5, "far"]}), InputError, "max_length", "", "B"),
    (table(fleet={"id": ["A", "a"]}), InputError, "id", "", "Aa"),
    (record(a={"x": "east"}, c={"x": None}), InputError, "x", "ac", ""),
    (record(b={"role": "shop"}), InputError, "role", "b", ""),
    (record(b={"covered_by": ["a"]}), InputError, "covered_by", "b", ""),
    (record(CLOCK, a={"opens": "soon"}, b={"opens": "late"}), InputError, "opens", "ab", ""),
]


@pytest.mark.parametrize(("attempt", "kind", "rule", "places", "vehicles"), CASES)
def test_an_error_names_its_subjects_and_keeps_them_through_a_pickle(attempt, kind, rule, places, vehicles):
    with pytest.raises(kind) as caught:
        attempt()
    for error in (caught.value, pickle.loads(pickle.dumps(caught.value))):
        assert (error.rule, error.places, error.vehicles) == (rule, tuple(places), tuple(vehicles))
        assert str(error) == str(caught.value)
