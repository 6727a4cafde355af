from functools import partial
from types import SimpleNamespace

import numpy as np
import pytest

import mctp
from mctp._output.rotation_files import write_rotation_file
from tests.model.test_partial import hot_spots
from tests.output.browser import look_without_script, printed, visit
from tests.output.plans import AWKWARD_NAMES, BLOCK, awkward_plan, flat_plan, plan_of, town_plan
from tests.streets.towns import grid, on_streets, table, write_osm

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
seen.listed = texts("li:not(.home) > .name");
seen.basePopup = await popup(all("#map .base")[0]);
seen.stopPopup = await popup(markOf(seen.listed[1]));
seen.headings = [document.title, texts("h1")[0]];
seen.ran = "ran" in window || all("aside img, h1 b, h2 b, .leaflet-popup img").length > 0;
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
seen.stops = inSight(".stops > li > :is(.name, .note)").map(found => found.textContent);
seen.links = inSight("a.go").map(found => [found.href, found.offsetHeight >= 40]);
seen.steps = texts(".stops ul li");
seen.fits = [document.documentElement, all("aside")[0]].every(box => box.scrollWidth <= box.clientWidth);
dispatchEvent(new Event("beforeprint"));
seen.printed = all(".route:not(.off)").map(route => !route.querySelector("details:not([open])"));
"""
TAP = """
entriesOf(day.routes[0])[0].querySelector(".name").click();
seen.leg = leg.getLayers()[0].getLatLngs().length;
seen.streets = texts("#map .street").sort();
seen.inView = map.getBounds().contains(leg.getLayers()[0].getBounds());
"""
RELOAD = """
if (performance.getEntriesByType("navigation")[0].type !== "reload") {
  pick(day.routes[0]);
  entriesOf(day.routes[0])[1].querySelector("input").click();
  return location.reload();
}
seen.kept = [byId("pick").value, all(".chosen .stops input").map(box => box.checked)];
byId("untick").click();
seen.cleared = memory.ticks;
"""
PACKED = """
const last = day.routes.at(-1);
seen.before = [Boolean(last.anchor), last.section.querySelectorAll("li").length];
pick(last);
seen.after = [texts(".chosen .name").length, last.section.querySelector(".line").getTotalLength() > 0];
"""
DAYS = """
const choose = (id, at) => { byId(id).selectedIndex = at; byId(id).dispatchEvent(new Event("change")); };
choose("pick", 1);
choose("day", 1);
await pause();
seen.stops = texts(".chosen .stops > li > .name");
seen.marks = [marks(), colours()];
"""
NO_SCRIPT = """
const inSight = selector => [...page.querySelectorAll(selector)].filter(found => found.checkVisibility());
const texts = selector => inSight(selector).map(found => found.textContent);
seen.stops = texts(".name"); seen.times = texts(".time"); seen.steps = texts("[data-m]");
seen.sketch = texts("figure text");
seen.links = inSight("a.go").map(link => link.offsetHeight >= 40);
seen.tools = inSight("#map, select, button").length;
seen.fits = page.documentElement.scrollWidth <= page.documentElement.clientWidth;
"""
MISSED = """
seen.shown = [marks(), texts("#missed li"), all("img.density").length];
"""


def crowded_plan(stops=1000):
    points = np.random.default_rng(1).random((stops + 1, 2))
    problem = mctp.Problem.from_points(points, required=range(1, stops + 1), vehicles=20)
    return plan_of(problem, np.arange(1, stops + 1).reshape(20, -1).tolist())


def town_of(folder, size):
    pytest.importorskip("osmium")
    return write_osm(folder, *grid(size))


def grid_plan(folder):
    problem = table([(49, 0), (100, 249)]).replace(speed=99, stop_time=600, shift="06:00-08:00")
    return mctp.solve(on_streets(problem, town_of(folder, 6)))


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
        "reload": (town_plan(), RELOAD),
        "packed": (crowded_plan(6000), PACKED),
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
        "Stop to watch from",
        "Route 1, stop 2 of 2",
        "Leg 445 m; 778 m so far",
        "Watch: Bank",
        "Next: Station",
    ]
    assert seen["town"]["sitePopup"] == ["Bank", "Watched site (bank)", "Watched from corner"]


def test_names_stay_text(seen):
    names = seen["names"]
    assert not names["ran"]
    assert names["listed"] == list(AWKWARD_NAMES[1:4])
    assert names["basePopup"][::2] == [AWKWARD_NAMES[0], f"Watch: {AWKWARD_NAMES[5]}"]
    assert names["stopPopup"][::4] == [AWKWARD_NAMES[2], f"Watch: {AWKWARD_NAMES[4]}"]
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
    visits["tap"] = (grid_plan(tmp_path_factory.mktemp("grid")), TAP)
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
    assert on_phone["streets"]["links"] == [
        [address.format(at), True] for at in ("60.002000,10.004000", "60.000000,10.000000")
    ]


def test_each_leg_has_directions(on_phone):
    steps = ["Head east on an unnamed road, 445 m", "Head west on an unnamed road, 445 m"]
    assert on_phone["streets"]["steps"] == steps


def test_a_tap_shows_the_leg_with_the_names_of_its_streets(on_phone):
    tap = on_phone["tap"]
    assert (tap["leg"], tap["streets"], tap["inView"]) == (5, ["Avenue 1", "Street 0"], True)


def test_a_reload_keeps_the_route_and_the_ticks(seen):
    assert (seen["reload"]["kept"], seen["reload"]["cleared"]) == (["Route 1", [False, True]], [])


def test_the_last_routes_of_a_huge_plan_are_unpacked_when_they_are_picked(seen):
    assert (seen["packed"]["before"], seen["packed"]["after"]) == ([False, 0], [301, True])


def test_only_the_picked_route_is_printed_with_all_its_directions(on_phone):
    assert on_phone["town"]["printed"] == on_phone["streets"]["printed"] == [True]


def test_without_javascript_a_phone_shows_stops_times_directions_links_and_a_sketch(tmp_path):
    seen = look_without_script(tmp_path, grid_plan(tmp_path), NO_SCRIPT, width=360)
    assert seen["stops"] == ["Avenue 1, near Street 2", "Back to Street 0, near Avenue 1"]
    assert seen["times"] == ["06:00:56 to 06:10:56", "06:11:53"]
    assert seen["steps"][:2] == ["Head east on Street 0, 51 m", "Turn left onto Avenue 1, 249 m"]
    assert seen["links"] == [True, True] and seen["sketch"] == ["★", "1"]
    assert seen["fits"] and not seen["tools"]


@pytest.mark.parametrize("with_script", [True, False])
def test_paper_has_the_map_its_credit_and_every_stop_at_9_pt_or_more(tmp_path, with_script):
    stops = [(100 * east + 50, 100 * north) for east in range(9) for north in range(10)]
    plan = mctp.solve(on_streets(table(stops, vehicles=2), town_of(tmp_path, 10)), iterations=100)
    pages = printed(tmp_path, plan, with_script=with_script)
    firsts = [text for text, _ in pages if "Patrol plan, Route" in text]
    assert len(pages) > len(firsts) == 2
    assert all("★" in text and "OpenStreetMap contributors" in text for text in firsts)
    assert sum(text.count("Directions,") for text, _ in pages) == 89 + 2
    assert min(size for _, size in pages) >= 9


def test_another_day_keeps_the_picked_route(seen):
    assert seen["days"]["stops"] == ["corner", "Escola São João", "Back to Station"]
    assert seen["days"]["marks"] == ["12▲▲★", ["#0072b2"]]


def test_what_is_missed_is_marked_and_listed_unless_it_is_a_crowd(seen):
    assert seen["missed"]["shown"] == ["11▲★✕", ["Bank"], 0]
    assert seen["dense"]["shown"] == ["1★", [], 1]
