import numpy as np
import pytest

import mctp
from mctp._core.paper.partition import balanced_sectors, cut_list, equal_sectors
from mctp._core.paper.selection import Selection
from mctp._solver.flat.flatten import flatten
from mctp._solver.paper.layout import Layout
from tests.core.paper.oracles import never_stopping


def fan(*degrees):
    """Required nodes 1, 2, ... at these angles from the base."""
    radians = np.radians(degrees)
    points = [(0, 0), *zip(np.cos(radians), np.sin(radians), strict=True)]
    return Layout(flatten(mctp.Problem.from_points(points, required=range(1, len(points)))))


def groups(partition):
    return [partition.items(group).tolist() for group in range(partition.groups)]


@pytest.mark.parametrize(
    ("count", "shift", "expected"),
    [(7, 0, [[1, 2, 3], [4, 5], [6, 7]]), (7, 2, [[3, 4, 5], [6, 7], [1, 2]]), (2, 0, [[1], [2], []])],
)
def test_a_list_is_cut_with_the_longer_runs_first(count, shift, expected):
    stops = np.arange(1, count + 1, dtype=np.int32)
    assert groups(cut_list(fan(*range(7)).flat.instance, stops, 3, shift)) == expected


@pytest.mark.parametrize(("start", "expected"), [(0, [[1, 2, 3], [], [4]]), (15, [[2, 3], [], [4, 1]])])
def test_equal_sectors_turn_counterclockwise(start, expected):
    layout = fan(10, 20, 100, 300)
    angles = layout.angles[layout.compass]
    assert (
        groups(equal_sectors(layout.flat.instance, layout.compass, angles, 3, np.radians(start))) == expected
    )


@pytest.mark.parametrize("shift", range(4))
def test_balanced_sectors_share_the_stops_evenly_and_leave_nothing_out(shift):
    layout = fan(*range(5, 65, 5))
    stops = np.array([1, 2, 3, 7, 11, 12], dtype=np.int32)
    found = groups(balanced_sectors(layout.flat.instance, layout.compass, stops, 3, shift))
    assert [len(set(group) & set(stops)) for group in found] == [2, 2, 2]
    joined = [item for group in found for item in group]
    assert joined == np.roll(range(1, 13), 1 - joined[0]).tolist()


@pytest.fixture
def street():
    # Row 1 is required. Row 2 covers site 5, row 3 covers sites 5 and 6, and row 4 covers site 6.
    points = [(0, 0), (-20, 1), (8, 1), (12, 1), (16, 1), (10, 1), (14, 1)]
    return Layout(flatten(mctp.Problem.from_points(points, required=[1], watched=[5, 6], radius=2.5)))


@pytest.mark.parametrize("with_plane", [True, False])
def test_greedy_selection_takes_the_nearest_duty_and_its_widest_coverer(street, with_plane):
    selection = Selection(street.flat.instance, never_stopping(), street.plane if with_plane else None)
    assert selection.nearest_next(street.duties()).tolist() == [3, 1]


def test_the_sweep_goes_by_angle_and_skips_covered_sites(street):
    duties = street.duties(street.compass)
    assert duties.tolist() == [6, 5, 1]
    assert Selection(street.flat.instance, never_stopping()).in_order(duties).tolist() == [3, 1]
