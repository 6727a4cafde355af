"""The history of a plan that was made in mid-shift, as its file and its pickle hold it under "replanned"."""

import dataclasses
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, get_args

from mctp._model.plan.history import Change, Crew, Event, Happening, History, Point, digest
from mctp._model.plan.progress import Situation, advance
from mctp._model.plan.sketch import Sketch
from mctp._model.problem.problem import Problem, model_of
from mctp._support.errors import InputError

_ID, _NUMBER, _NULL = (str, int), (int, float), (type(None),)
_ROWS: dict[str, tuple[Any, tuple[tuple[type, ...], ...]]] = {
    "events": (Event, ((int,), _ID + _NULL, (str,), _NUMBER, _ID + _NULL)),
    "crews": (Crew, (_ID, _ID + _NULL, _ID + _NULL, _NUMBER, (bool,), (int,))),
    "points": (Point, (_ID, _NUMBER, _NUMBER)),
}


def history_record(history: History) -> dict[str, Any]:
    record = {field.name: getattr(history, field.name) for field in dataclasses.fields(History)}
    record["changes"] = [change._asdict() for change in history.changes]
    return dict(_plain(record | ({"chain": history.record} if isinstance(history, _Chain) else {})))


def history_from(record: Any, partial: bool, read_sketch: Callable[[Any], Sketch]) -> History:
    """`partial` is the rule of its plan. Only mctp writes it, so a fault is not worth naming more closely."""
    try:
        changes = tuple(Change(**change) for change in record["changes"])
        for change in changes:
            ids = [change.vehicle, *change.gained, *change.lost]
            _require([*ids, change.withdrawn], [_ID] * len(ids) + [(bool,)])
        _require([record["now"]], [_NUMBER])
        if "earlier" in record:
            return _Chain.of(record, partial, changes, read_sketch)
        rows = {
            key: tuple(kind(*_require(row, types)) for row in record[key])
            for key, (kind, types) in _ROWS.items()
        }
        _require([record["partial"], *record["marks"]], [(bool,)] + [(str,)] * len(record["marks"]))
        for route in record["first_routes"]:
            _require(route, [_ID] * len(route))
        if all(event.what in get_args(Happening) and event.amount >= 0 for event in rows["events"]):
            fields = record | rows | {"marks": tuple(record["marks"]), "changes": changes}
            chain = fields.pop("chain", None)
            return dataclasses.replace(
                _Chain.of(chain, partial, (), read_sketch) if chain else History(), **fields
            )
    except (AttributeError, KeyError, TypeError, ValueError, OverflowError):
        pass
    raise InputError('"replanned" is not as mctp wrote it')


def _require(values: Any, types: Any) -> Any:
    for value, allowed in zip(values, types, strict=True):
        if type(value) not in allowed or (allowed is _NUMBER and not abs(value) <= 1e300):
            raise ValueError
    return values


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    return list(map(_plain, value)) if isinstance(value, list | tuple) else value


@dataclass(frozen=True)
class _Chain(History):
    """The third release saved each earlier plan, what it was told then, and where the cars stood.

    Its events follow from that only with a problem. Those of later steps are kept as usual.
    """

    record: Any = None
    steps: tuple[tuple[Sketch, Situation, list[Any]], ...] = ()

    @classmethod
    def of(cls, record: Any, partial: bool, changes: Any, read_sketch: Callable[[Any], Sketch]) -> "_Chain":
        steps, how = list[Any](), record
        while how is not None:
            ids = [*how["without"], *(how["done"] or ()), *(name for name, _ in how["positions"])]
            _require([how["now"], *ids], [_NUMBER] + [_ID] * len(ids))
            for point in (at for _, at in how["positions"] if type(at) not in _ID):
                _require(point, [_NUMBER] * 2)
            cars = [_require(car, [_ID, _ID, _NUMBER, (int,)]) for car in how["fleet"]]
            sketch = read_sketch(how["earlier"] | {"version": 3, "replanned": None})
            steps.insert(
                0, (sketch, Situation(how["now"], how["without"], how["done"], dict(how["positions"])), cars)
            )
            how = how["earlier"].get("replanned")
        first = steps[0][0].vehicles or range(1, len(steps[0][0].routes) + 1)
        names = dict.fromkeys([*first, *(car[0] for *_, cars in steps for car in cars)])
        crews = tuple(Crew(name, None, None, 0.0) for name in names)
        marks, routes = tuple(digest(cars) for *_, cars in steps), steps[0][0].routes
        return cls(record["now"], partial, (), crews, (), marks, changes, routes, record, tuple(steps))

    def worked_out(self, problem: Problem) -> History:
        """Each step that the problem does not have behind it is taken again."""
        model = model_of(problem)
        taken = self.steps_in(model)
        history = History(partial=self.partial)
        for index, (sketch, situation, cars) in enumerate(self.steps):
            if index >= taken:
                earlier = dataclasses.replace(sketch, history=history if index else None)
                history = advance(problem, earlier, situation).history
            crews = {crew.vehicle: crew._replace(is_on_duty=False) for crew in history.crews}
            for name, start, leaves, made in cars:
                base = crews[name].base if name in crews else None if model.fleet.is_named else start
                crews[name] = Crew(name, base, start, leaves, True, made)
            history = dataclasses.replace(history, crews=tuple(crews.values()), marks=self.marks[: index + 1])
        if len(self.marks) > len(self.steps):
            crews |= {car.vehicle: car._replace(base=crews.get(car.vehicle, car).base) for car in self.crews}
        events = (*history.events, *(event for event in self.events if event.step >= len(self.steps)))
        points = tuple(dict.fromkeys([*history.points, *self.points]))
        whole = dataclasses.replace(self, events=events, crews=tuple(crews.values()), points=points)
        return History.worked_out(whole, problem)
