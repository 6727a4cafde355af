"""A dispatch service on objects alone: it plans a day, takes an urgent call, and lends a car out."""

from datetime import datetime
from zoneinfo import ZoneInfo

import mctp
from mctp import Place, Plan, Problem, Vehicle

ZONE = "America/Sao_Paulo"
PLACES = [
    Place("hq", "base", lat=-22.800, lon=-43.200),
    Place("school", "required", lat=-22.790, lon=-43.180, hours="07:00-08:00"),
    Place("clinic", "required", lat=-22.812, lon=-43.176, stop_time="30min"),
    Place("bank", "required", lat=-22.806, lon=-43.188, opens="08:30"),
    Place("port", "required", lat=-22.822, lon=-43.214, needs="dog"),
    Place("market", "required", lat=-22.786, lon=-43.222),
    Place("depot", "required", lat=-22.809, lon=-43.231, opens="08:00"),
    Place("park gate", "optional", lat=-22.781, lon=-43.205),
    Place("park", "watched", lat=-22.780, lon=-43.205),
]
FLEET = [
    Vehicle("Alpha", shift="07:00-13:00", breaks="30min 09:00-11:00"),
    Vehicle("K9", shift="07:00-13:00", skills=["dog"]),
]


def at(hour: int, minute: int) -> datetime:
    return datetime(2027, 3, 1, hour, minute, tzinfo=ZoneInfo(ZONE))


def show(title: str, plan: Plan) -> None:
    def clock(seconds: float | None) -> str:
        return "" if seconds is None else f"{plan.moment(seconds):%H:%M}"

    print(title)
    for trip in plan.trips:
        stops = [f"{stop.id} {clock(stop.begins)}" for stop in trip.stops]
        print(f"  {trip.vehicle} leaves {trip.start} {clock(trip.leaves)}", *stops, sep=", ")


def main() -> None:
    day = Problem.from_places(
        PLACES, fleet=FLEET, radius=150, speed="25 km/h", stop_time="20min", date="2027-03-01", timezone=ZONE
    )
    plan = mctp.solve(day)
    show("The day", plan)

    # Each crew has been told its next stop, so that stays.
    day = day.replace(add=[Place("alarm", "required", lat=-22.795, lon=-43.190, closes=at(8, 45))])
    plan = mctp.replan(plan, at(7, 20), problem=day, keep={trip.vehicle: 1 for trip in plan.trips})
    show("07:20, an urgent call", plan)

    plan = mctp.replan(plan, at(7, 50), away={"K9": "40min"})
    show("07:50, K9 is away for 40 minutes", plan)

    plan = mctp.replan(plan, at(8, 30), positions={"K9": "hq"})
    show("08:30, K9 is back at the base", plan)


if __name__ == "__main__":
    main()
