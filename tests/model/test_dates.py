"""`date`, `timezone`, `plan.moment`, and the history of a plan."""

import pickle
from datetime import UTC, date, datetime, time
from zoneinfo import ZoneInfo

import pytest

import mctp
from mctp import Place, Problem, Vehicle
from tests import fleets

ZONE, HOUR = "America/Sao_Paulo", 3600


def day(opens=None, **rules):
    places = [Place("hq", "base", x=0, y=0), Place("shop", "required", x=600, y=0, opens=opens)]
    return Problem.from_places(places, speed=1, **rules)


@pytest.mark.parametrize(
    "opens",
    [datetime(2027, 3, 2, 1, 30), datetime(2027, 3, 2, 4, 30, tzinfo=UTC), "2027-03-02T04:30Z", time(1, 30)],
)
def test_a_moment_goes_in_and_comes_out(opens):
    plan = mctp.solve(day(opens, shift="22:00-06:00", date="2027-03-01", timezone=ZONE))
    assert plan.times == ((25.5 * HOUR,),)
    assert plan.moment(plan.times[0][0]) == datetime(2027, 3, 2, 1, 30, tzinfo=ZoneInfo(ZONE))


def test_without_a_zone_a_moment_is_naive_and_without_a_date_there_is_none():
    assert mctp.solve(day(date=date(2027, 3, 1))).moment(600) == datetime(2027, 3, 1, 0, 10)
    with pytest.raises(mctp.InputError, match="date"):
        mctp.solve(day()).moment(600)


def test_a_roster_and_a_new_plan_take_moments():
    def utc(hour):
        return datetime(2027, 3, 1, hour, tzinfo=UTC)

    problem = day("13:00", fleet=[Vehicle("A", shift=(utc(9), utc(20)))], date="2027-03-01", timezone=ZONE)
    assert list(problem.fleet[0]["shift"]) == [6 * HOUR, 17 * HOUR]
    rest = mctp.replan(mctp.solve(problem), utc(10), away={"A": utc(17)})
    assert rest.moment(rest.problem.fleet[0]["shift"][0]) == utc(17)


@pytest.mark.parametrize("rules", [{}, {"date": "2027-03-01"}])
@pytest.mark.parametrize(
    "opens", [datetime(2027, 3, 1, 9, tzinfo=UTC), time(9, tzinfo=UTC), "2027-03-01T09:00Z"]
)
def test_an_aware_time_is_never_stripped(opens, rules):
    with pytest.raises(mctp.InputError, match="timezone") as caught:
        day(opens, **rules)
    assert caught.value.places == ("shop",)


@pytest.mark.parametrize(
    ("rules", "text"),
    [
        ({"date": "1 March"}, "date"),
        ({"date": "2027-02-30"}, "date"),
        ({"timezone": "America/Sao Paolo"}, "did you mean 'America/Sao_Paulo'"),
        ({"timezone": "../../etc"}, "timezone"),
        ({"timezone": 3}, "timezone"),
        ({"date": "2027-03-01", "opens": datetime(2027, 2, 28, 9)}, "before"),
    ],
)
def test_a_wrong_calendar_is_refused(rules, text):
    with pytest.raises(mctp.InputError, match=text):
        day(**rules)


def test_a_shift_in_which_the_clocks_change_gets_a_warning():
    rules = {"shift": "22:00-06:00", "timezone": "Europe/Berlin"}
    with pytest.warns(mctp.MctpWarning, match="clocks"):
        day(date="2027-03-27", **rules)
    assert day(date="2027-03-28", **rules).date == date(2027, 3, 28)


def test_they_are_saved_and_change_no_route():
    plain = mctp.read(fleets.planted_problem(1)[0])
    dated = plain.replace(date="2027-03-01", timezone=ZoneInfo(ZONE))
    for copy in (mctp.read(dated.to_dict()), pickle.loads(pickle.dumps(dated))):
        assert (copy.date, copy.timezone) == (date(2027, 3, 1), ZONE)
    assert mctp.solve(dated, iterations=500).routes == mctp.solve(plain, iterations=500).routes


def test_the_history_has_each_better_plan():
    problem = mctp.read(fleets.planted_problem(2)[0])
    plan = mctp.solve(problem, iterations=3000)
    seconds, iterations, costs = map(list, zip(*plan.history, strict=True))
    assert (seconds, iterations, costs) == (sorted(seconds), sorted(iterations), sorted(costs, reverse=True))
    assert costs[-1] == pytest.approx(plan.cost)
    assert pickle.loads(pickle.dumps(plan)).history == plan.history
    assert len(mctp.read_plan(plan.to_dict(), problem).history) == len(costs) > 1
