from functools import partial
from types import SimpleNamespace

import numpy as np
import pytest

import mctp
from mctp._output.rotation_files import write_rotation_file
from tests.model.test_partial import hot_spots
from tests.output.browser import printed_pages, visit
from tests.output.plans import AWKWARD_NAMES, BLOCK, awkward_plan, flat_plan, plan_of, town_plan

HELPERS = """
const drawn = kind => Object.values(map._layers).filter(layer => layer instanceof kind);
const marks = () => texts("#map .mark").sort().join("");
const colours = () => drawn(L.Polyline).map(line => line.options.color).filter(hex => hex.length == 7).sort();
const popup = async target => { target.click(); await pause(); return texts(".leaflet-popup-content p"); };
const markOf = name => all(".leaflet-marker-icon").find(icon => icon.title == name).firstChild;
const switchOf = text => all("label").find(label => label.textContent == text);
"""
TOWN = """
seen.start = [marks(), colours(), drawn(L.Circle).map(disc => disc.getRadius())];
seen.tiles = all(".leaflet-tile").length;
seen.credit = texts(".leaflet-control-attribution")[0];
switchOf("Route 1").click();
seen.withoutFirst = [marks(), colours()];
byId("none").click();
seen.none = [marks(), colours()];
byId("all").click();
seen.all = [marks(), colours()];
switchOf("Coverage discs").click();
switchOf("Background map").click();
seen.switchedOff = [drawn(L.Circle).length, all(".leaflet-tile").length];
seen.stopPopup = await popup(markOf("corner"));
seen.sitePopup = await popup(markOf("Bank"));
all(".route > button")[1].click();
seen.onlySecond = colours();
"""
NAMES = """
all("details").forEach(details => details.open = true);
await pause();
seen.listed = texts("li:not(.home) > button");
seen.basePopup = await popup(all("#map .base")[0]);
seen.stopPopup = await popup(all("li button")[1]);
seen.headings = [document.title, texts("h1")[0]];
seen.ran = "ran" in window || all("aside img, aside b, .leaflet-popup img").length > 0;
"""
SHAPE = """
const boxOf = name => markOf(name).parentNode.getBoundingClientRect();
const [base, school, corner] = ["Station", "Escola São João", "corner"].map(boxOf);
seen.east = school.x - base.x;
seen.north = school.y - corner.y;
seen.tiles = all(".leaflet-tile").length;
seen.arrows = [...new Set(all(".arrow").map(head => Math.round(parseFloat(head.style.rotate) * 57.3)))];
"""
STREETS = """
const line = drawn(L.Polyline).find(one => one.options.color == "#0072b2" && one.options.weight > 2);
seen.route = line.getLatLngs().map(at => [at.lat, at.lng]);
"""
CROWD = """
seen.far = [all("#map .required").length, byId("hint").hidden];
map.setZoom(map.getZoom() + 2, {animate: false});
seen.near = [all("#map .required").length, byId("hint").hidden];
"""
PHONE = """
const inSight = selector => all(selector).filter(found => found.checkVisibility());
seen.requests = performance.getEntriesByType("resource").length + all(".leaflet-tile").length;
seen.switches = texts("#switches label");
byId("pick").selectedIndex = 1;
byId("pick").dispatchEvent(new Event("change"));
await pause();
seen.colours = colours();
seen.routes = inSight(".route").length;
seen.stops = inSight(".stops > li > :is(button, .note)").map(found => found.textContent);
seen.links = inSight("a.go").map(found => [found.href, found.offsetHeight >= 40]);
seen.steps = texts(".stops ul li");
seen.fits = [document.documentElement, all("aside")[0]].every(box => box.scrollWidth <= box.clientWidth);
dispatchEvent(new Event("beforeprint"));
const cellsOf = sheet => [...sheet.querySelectorAll("td")].map(cell => cell.textContent);
seen.sheets = all("#sheets section").map(cellsOf);
"""
DAYS = """
const choose = (id, at) => { byId(id).selectedIndex = at; byId(id).dispatchEvent(new Event("change")); };
choose("pick", 1);
choose("day", 1);
await pause();
seen.stops = texts(".stops > li > button");
seen.marks = [marks(), colours()];
"""
MISSED = """
seen.shown = [marks(), texts("#missed li"), all("img.density").length];
"""


def crowded_plan():
    points = np.random.default_rng(1).random((1001, 2))
    problem = mctp.Problem.from_points(points, required=range(1, 1001), vehicles=20)
    return plan_of(problem, np.arange(1, 1001).reshape(20, 50).tolist())


def two_days():
    days = [town_plan(), plan_of(town_plan().problem, [["corner", "school"], ["007"]])]
    return SimpleNamespace(write=partial(write_rotation_file, days, 1800))


@pytest.fixture(scope="module")
def seen(tmp_path_factory, street_plan):
    visits = {
        "town": (town_plan(), TOWN),
        "names": (awkward_plan(), NAMES),
        "tiny": (flat_plan(scale=1e-9), SHAPE),
        "dateline": (town_plan(lon=179.997), SHAPE),
        "streets": (street_plan, STREETS),
        "crowd": (crowded_plan(), CROWD),
        "days": (two_days(), DAYS),
        "missed": (plan_of(town_plan().problem.replace(partial=True), [["school"], ["007"]]), MISSED),
        "dense": (mctp.solve(hot_spots()), MISSED),
    }
    steps = {name: (plan, HELPERS + script) for name, (plan, script) in visits.items()}
    return visit(tmp_path_factory.mktemp("site"), steps)


def test_the_map_has_routes_numbered_stops_discs_and_credit(seen):
    assert seen["town"]["start"] == ["112▲▲★", ["#0072b2", "#d55e00"], [60, 60]]
    assert seen["town"]["tiles"] > 0
    assert "© OpenStreetMap contributors" in seen["town"]["credit"]


def test_a_switch_hides_a_route_with_its_stops_and_sites(seen):
    town = seen["town"]
    assert town["withoutFirst"] == ["1▲★", ["#d55e00"]]
    assert town["none"] == ["▲★", []]
    assert town["all"] == town["start"][:2]
    assert town["onlySecond"] == ["#d55e00"]
    assert town["switchedOff"] == [0, 0]


def test_popups_tell_a_driver_what_to_do(seen):
    assert seen["town"]["stopPopup"] == [
        "corner",
        "optional, id corner",
        "Route 1, stop 2 of 2",
        "Leg 445 m; 778 m so far",
        "Next: Station",
        "Watch: Bank",
    ]
    assert seen["town"]["sitePopup"] == ["Bank", "watched, id bank", "Watched from corner"]


def test_names_stay_text(seen):
    names = seen["names"]
    assert not names["ran"]
    assert names["listed"] == list(AWKWARD_NAMES[1:4])
    assert names["basePopup"][::2] == [AWKWARD_NAMES[0], f"Watch: {AWKWARD_NAMES[5]}"]
    assert names["stopPopup"][::5] == [AWKWARD_NAMES[2], f"Watch: {AWKWARD_NAMES[4]}"]
    assert names["headings"] == [awkward_plan().problem.name] * 2


@pytest.mark.parametrize("name", ["tiny", "dateline"])
def test_the_triangle_keeps_its_shape_and_fills_the_view(seen, name):
    assert seen[name]["east"] > 200
    assert seen[name]["north"] / seen[name]["east"] == pytest.approx(40 / 30, rel=0.02)


def test_arrows_point_the_way(seen):
    # In degrees clockwise from east: east, north and down the slope; then west to route 2's stop.
    assert seen["tiny"]["arrows"] == [0, -90, 127, 180]


def test_x_and_y_get_no_tiles(seen):
    assert seen["tiny"]["tiles"] == 0


def test_a_route_follows_the_streets(seen):
    assert seen["streets"]["route"] == [list(corner) for corner in BLOCK]


def test_a_crowd_of_stops_is_numbered_once_zoomed_in(seen):
    assert seen["crowd"]["far"] == [0, False]
    count, hint_hidden = seen["crowd"]["near"]
    assert 20 < count <= 500
    assert hint_hidden


@pytest.fixture(scope="module")
def on_phone(tmp_path_factory, street_plan):
    town = town_plan()
    timed = plan_of(town.problem.replace(speed="20km/h", stop_time="10min", shift="06:00-08:00"), town.routes)
    visits = {"town": (timed, HELPERS + PHONE), "streets": (street_plan, HELPERS + PHONE)}
    return visit(tmp_path_factory.mktemp("phone"), visits, from_disk=True, width=360)


def test_a_page_opened_from_disk_asks_for_nothing(on_phone):
    assert on_phone["town"]["requests"] == on_phone["streets"]["requests"] == 0
    assert "Background map" not in on_phone["town"]["switches"]


def test_a_driver_picks_a_route_and_sees_its_stops_with_times(on_phone):
    town = on_phone["town"]
    assert (town["colours"], town["routes"], town["fits"]) == (["#0072b2"], 1, True)
    # At 20 km/h, the legs of 334, 445 and 556 m take 60, 80 and 100 s.
    assert town["stops"] == [
        *("Escola São João", "06:01:00 to 06:11:00"),
        *("corner", "06:12:20 to 06:22:20", "Watch: Bank"),
        *("Back to Station", "06:24:00"),
    ]


def test_navigation_leads_to_where_the_car_stops(on_phone):
    address = "https://www.google.com/maps/dir/?api=1&destination={}&travelmode=driving"
    assert on_phone["streets"]["links"] == [[address.format(at), True] for at in ("60.002,10.004", "60,10")]


def test_each_leg_has_directions_on_the_screen_and_on_paper(on_phone):
    steps = ["Head east on an unnamed road, 445 m", "Head west on an unnamed road, 445 m"]
    assert on_phone["streets"]["steps"] == steps
    (sheet,) = on_phone["streets"]["sheets"]
    assert [cell.endswith(step) for cell, step in zip(sheet[2::3], steps, strict=True)] == [True, True]


def test_only_the_picked_route_is_printed(on_phone):
    (sheet,) = on_phone["town"]["sheets"]
    assert sheet[3:6] == ["2", "06:12:20 to 06:22:20", "corner (445 m; Watch: Bank)"]


def test_the_page_prints_one_route_to_a_sheet(tmp_path):
    assert printed_pages(tmp_path, crowded_plan()) == 20


def test_another_day_keeps_the_picked_route(seen):
    assert seen["days"]["stops"] == ["corner", "Escola São João", "Back to Station"]
    assert seen["days"]["marks"] == ["12▲▲★", ["#0072b2"]]


def test_what_is_missed_is_marked_and_listed_unless_it_is_a_crowd(seen):
    assert seen["missed"]["shown"] == ["11▲★✕", ["Bank"], 0]
    assert seen["dense"]["shown"] == ["1★", [], 1]
