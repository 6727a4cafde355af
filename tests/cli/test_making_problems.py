from pathlib import Path

import pytest

import mctp

# A square of streets in the southern hemisphere, about 1 km a side, with a school and a bank at its corners.
SQUARE = """<osm version="0.6">
<node id="1" lat="-10" lon="-40"/><node id="2" lat="-10" lon="-39.99"/>
<node id="3" lat="-10.01" lon="-39.99"/><node id="4" lat="-10.01" lon="-40"/>
<node id="5" lat="-10.01" lon="-39.99"><tag k="amenity" v="school"/><tag k="name" v="Escola"/></node>
<node id="6" lat="-10.0101" lon="-39.99"><tag k="amenity" v="bank"/></node>
<way id="1"><nd ref="1"/><nd ref="2"/><nd ref="3"/><tag k="highway" v="residential"/></way>
<way id="2"><nd ref="3"/><nd ref="4"/><nd ref="1"/><tag k="highway" v="residential"/></way>
</osm>
"""


def test_convert_keeps_the_flags_as_rules(mctp_command):
    result = mctp_command("convert demo.csv --radius 5 --vehicles free --max-stops 2 -o a.json -o b.tsv")
    problem = mctp.read("a.json")
    assert (result.code, problem.radius, problem.vehicles, problem.max_stops) == (0, 5, None, 2)
    assert mctp.read("b.tsv").ids == problem.ids
    assert result.err.startswith("mctp: warning: b.tsv holds the places only")


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("convert demo.csv --radius 5 -o demo.csv", "overwrite the input"),
        ("convert demo.csv --radius 5 -o a.json -o b.png", "extension"),
        ("generate town -o a.json -o nowhere/b.csv", "does not exist"),
        ("places town.osm --base 0,0 -o a.json", "a table"),
    ],
)
def test_a_bad_output_is_refused_before_anything_is_written(mctp_command, line, cause):
    result = mctp_command(line)
    assert (result.code, Path("a.json").exists()) == (2, False)
    assert cause in result.err


def test_a_generated_town_can_be_solved(mctp_command):
    made = mctp_command("generate town --required 4 --optional 20 --watched 6 -o town.json -o town.csv")
    assert made.out == "town: 4 required, 20 optional, 6 watched\n"
    for line in ("town.json", "town.csv --radius 200"):
        result = mctp_command(f"solve {line} --vehicles 2 --iterations 10")
        assert (result.code, result.err) == (0, "")


def test_the_papers_recipe_gives_the_benchmarks_instance(mctp_command, public_data):
    source = public_data / "data" / "tsplib" / "kroB100.tsp"
    assert mctp_command(f"generate paper '{source}' --required 13 --vehicles 3 -o made.json").code == 0
    made, known = mctp.read("made.json"), mctp.read(public_data / "benchmarks/patrol/kroB100-t13-m3.json")
    assert repr(made) == repr(known)
    assert made.radius == pytest.approx(known.radius)


def test_from_an_extract_to_a_route_along_its_streets(mctp_command):
    pytest.importorskip("osmium")
    Path("town.osm").write_text(SQUARE, encoding="utf-8")
    tags = "--required amenity=school,hospital --watched amenity=bank"
    assert mctp_command(f"places town.osm {tags} --base -10,-40 -o a.csv").out == "1 required, 1 watched\n"
    result = mctp_command("solve a.csv --radius 50 --streets town.osm")
    total = next(row for row in result.rows if row[:1] == ["total"])
    assert float(total[2]) == pytest.approx(2 * (1.112 + 1.095), abs=0.005)  # two sides, there and back
    assert "Escola" in result.out
