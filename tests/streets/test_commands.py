"""From an extract to a checked plan on the command line."""

import json

import numpy as np
import pytest

from mctp._cli import main
from tests.streets.towns import grid, lat_lon, line_metres, write_osm


def test_places_solve_and_check(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    nodes, ways = grid(5, rng=np.random.default_rng(1))
    nodes |= {901: (380, 30), 902: (40, 370), 903: (210, 290), 904: (900, 900)}
    tags = {node: {"amenity": "school" if node < 903 else "bank"} for node in range(901, 905)}
    write_osm(tmp_path, nodes, ways, node_tags=tags)
    base = "{},{}".format(*lat_lon(0, 0))
    options = "--streets town.osm --radius 50 --skip-uncovered"

    def run(command):
        return main(command.split())

    assert (
        run(f"places town.osm --required amenity=school --watched amenity=bank --base {base} -o p.csv") == 0
    )
    assert run(f"solve p.csv {options} -o plan.json -o plan.geojson") == 0
    assert run(f"check p.csv plan.json {options}") == 0
    plan = json.loads((tmp_path / "plan.json").read_text("utf-8"))
    assert (sorted(plan["routes"][0]), plan["skipped"]) == (["j18", "n901", "n902"], ["n904"])
    shapes = [
        feature["geometry"] for feature in json.loads((tmp_path / "plan.geojson").read_bytes())["features"]
    ]
    (line,) = (np.array(shape["coordinates"])[:, ::-1] for shape in shapes if shape["type"] == "LineString")
    assert line_metres(line) == pytest.approx(plan["cost"], abs=1)
