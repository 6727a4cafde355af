"""Opening pickles of versions 1 and 2."""

from typing import Any

from mctp._formats.state import State, model_from
from mctp._model.problem.model import Model, off_street_travel
from mctp._model.problem.rules import Rules

_RENAMED = {"fleets": "quotas"}


def problem_fields(state: State) -> State:
    """Those of version 2 are today's."""
    if "_places" not in state:
        return state
    model, whole = (
        state[key] and _first_model(state[key], state["_rules"]) for key in ("_places", "_before_skipping")
    )
    return {"_model": model, "name": state["name"], "skipped": state["skipped"], "_before_skipping": whole}


def rebuild(kind: type, fields: State) -> Any:
    return kind(**{_RENAMED.get(name, name): value for name, value in fields.items()})


def _first_model(fields: State, rules: Rules) -> Model:
    if "network" not in fields:
        return Model(off_street_travel(**fields), rules)
    columns = ("ids", "roles", "names", "coordinates", "radius", "radii", "covered_by")
    places = {name: fields[name] for name in columns} | {"sight_metric": "haversine"}
    streets = {"kind": "streets", "network": vars(fields["network"]), "nodes": fields["nodes"]}
    travel = model_from({"places": places, "travel": streets, "rules": {}}).travel
    return Model(travel.serving(travel.places, rules), rules)
