"""Coordinates that give a plan, but are likely to be wrong."""

import numpy as np
import pytest

import mctp

TOWN = np.array([21.2, 72.8]) + np.random.default_rng(0).uniform(-0.03, 0.03, (30, 2))


def table(saved, points, headings="lat,lon"):
    rows = (f"P{k},{'required' if k else 'base'},{a},{b}" for k, (a, b) in enumerate(points))
    return saved("p.csv", "\n".join([f"name,role,{headings}", *rows]))


@pytest.mark.parametrize("count", [1, 2, 4, 30])
@pytest.mark.parametrize(
    ("stray", "cause"),
    [
        ((72.8, 21.2), "latitude and longitude are likely swapped"),
        ((-21.2, 72.8), "latitude likely has the wrong sign"),
        ((0, 0), "at 0, 0, where a failed geocode lands"),
        ((25.5, 79), "likely a failed geocode"),
    ],
)
def test_a_far_place_is_named_with_its_likely_cause(saved, count, stray, cause):
    with pytest.warns(
        mctp.MctpWarning, match=rf"1 place far .* row {count + 2}, {count} \(P{count}\): .*{cause}"
    ):
        mctp.read(table(saved, [*TOWN[:count], stray]))


def test_several_failed_geocodes_do_not_hide_each_other(saved):
    with pytest.warns(mctp.MctpWarning, match="4 places far from all the others"):
        mctp.read(table(saved, [*TOWN, *[(0, 0)] * 4]))
    with pytest.warns(mctp.MctpWarning, match="6 required places lie on the very same spot.*row 32"):
        mctp.read(table(saved, [*TOWN, *[(21.2, 72.8)] * 6]))


def test_a_far_place_in_a_plane(saved):
    with pytest.warns(mctp.MctpWarning, match=r"row 32, 30 \(P30\): [\d,.e+]+ away"):
        mctp.read(table(saved, [*TOWN * 1e5, (0, 0)], "x,y"))


@pytest.mark.parametrize("headings", ["x,y", "y,x"])
def test_degrees_under_x_and_y(saved, headings):
    with pytest.warns(mctp.MctpWarning, match="look like degrees.*--crs EPSG:4326"):
        mctp.read(table(saved, TOWN, headings))


@pytest.mark.parametrize(
    ("points", "headings"),
    [
        (np.random.default_rng(0).random((30, 2)), "x,y"),
        ([(50, 50), (51, 50), (51, 52)], "x,y"),
        ([*TOWN, *TOWN[:5] + 0.1], "lat,lon"),
        ([(-16.8, 179.99), (-16.8, -179.99), (-16.81, 179.98), (-16.82, -179.98)], "lat,lon"),
        (np.random.default_rng(0).uniform(40, 50, (30, 2)), "lat,lon"),
    ],
)
def test_sound_places_pass_in_silence(saved, points, headings):
    assert len(mctp.read(table(saved, points, headings)).ids) == len(points)


def test_no_public_problem_sets_a_warning_off(public_data):
    suites = [public_data / "benchmarks" / suite for suite in ("city", "shift")]
    problems = [mctp.read(path) for suite in suites for path in suite.glob("*.json")]
    problems += [mctp.read(path, radius=150) for path in (public_data / "data").glob("*.csv")]
    assert len(problems) >= 16
