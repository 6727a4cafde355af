"""Matrices as routing engines and GIS programs save them."""

import json
from itertools import product

import numpy as np
import pytest

import mctp
from mctp._model.problem.problem import model_of

METRES = [[0, 1000, None], [1100, 0, 500], [1500, 600, 0]]
KM = [[value and value / 1000 for value in row] for row in METRES]
SECONDS = [[value and value * 0.36 for value in row] for row in METRES]
PAIRS = list(product(range(3), repeat=2))
CELLS = [{"from_index": a, "to_index": b, "distance": KM[a][b], "time": SECONDS[a][b]} for a, b in PAIRS]
TABLE = "id,role,lat,lon\nhq,base,0,10\na,required,0.01,10\nb,required,0.01,10.01\n"


def rows(header, values):
    names = ["hq", "a", "b"]
    lines = (f"{names[a]},{names[b]},{values(a, b) if METRES[a][b] is not None else 'NA'}" for a, b in PAIRS)
    return "\n".join([*[header] * bool(header), *lines])


def assert_gives(saved, path, metres=True, seconds=True):
    problem = mctp.read(
        saved("p.csv", TABLE), distances=path if metres else None, durations=path if seconds else None
    )
    for wanted, found, expected in (
        (metres, model_of(problem).travel.table(np.arange(3)), METRES),
        (seconds, problem.durations, SECONDS),
    ):
        assert not wanted or found == pytest.approx(np.nan_to_num(np.array(expected, float), nan=np.inf))


@pytest.mark.parametrize(
    "reply",
    [
        {"code": "Ok", "distances": METRES, "durations": SECONDS},
        {"distances": KM, "durations": SECONDS, "metadata": {"query": {"units": "km"}}},
        {"sources_to_targets": [CELLS[:3], CELLS[3:6], CELLS[6:]], "units": "kilometers"},
        {"sources_to_targets": CELLS[::-1]},
        {"sources_to_targets": {"distances": KM, "durations": SECONDS}, "units": "km"},
    ],
)
def test_replies(saved, reply):
    assert_gives(saved, saved("m.json", json.dumps(reply)))


def test_a_row_for_each_pair(saved):
    both = rows("FROM_ID,TO_ID,DURATION_H,DIST_KM", lambda a, b: f"{SECONDS[a][b] / 3600},{KM[a][b]}")
    assert_gives(saved, saved("m.csv", both))
    qneat = rows("origin_id,destination_id,entry_cost,total_cost", lambda a, b: f"1,{METRES[a][b]}")
    assert_gives(saved, saved("m.csv", qneat), seconds=False)
    for header in ("", "de,para,metros"):
        assert_gives(saved, saved("m.csv", rows(header, lambda a, b: METRES[a][b])), seconds=False)
    assert_gives(
        saved, saved("m.csv", rows("from,to,minutes", lambda a, b: SECONDS[a][b] / 60)), metres=False
    )


@pytest.mark.parametrize("word", ["null", "NA", "NaN", "#N/A", "None"])
def test_words_for_a_missing_arc(saved, word):
    assert_gives(saved, saved("m.csv", f"0,1000,{word}\n1100,0,500\n1500,600,0"), seconds=False)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("m.json", '{"code": "TooBig", "message": "Too many"}', "replied with an error: Too many"),
        ("m.json", json.dumps({"durations": SECONDS}), "annotations=distance"),
        ("m.json", json.dumps({"distances": [[0]]}), "a row for each of the 3 places"),
        ("m.json", json.dumps({"distances": [[0, -1], [1, 0]]}), "must be from 0"),
        ("m.json", json.dumps({"sources_to_targets": CELLS[:6]}), "must be square"),
        ("m.json", json.dumps({"distances": KM, "units": "furlongs"}), "no known length"),
        ("m.csv", "from,to,dist\nhq,a,1\nhq,a,2", "row 3 gives its pair another distance"),
        ("m.csv", "from,to,dist\nhq,a,1\na,hq,2", "labelled 'b'"),
        ("m.csv", "from,to,dist\n1,2,3", "none of its origins is an id"),
        ("m.csv", "from,to,minutes\nhq,a,1", "one column must hold the distances"),
    ],
)
def test_what_is_wrong_is_named(saved, name, text, message):
    with pytest.raises(mctp.InputError, match=rf"{name}: .*{message}"):
        mctp.read(saved("p.csv", TABLE), distances=saved(name, text))


def test_a_reply_in_another_order_gets_a_warning(saved):
    sources = [{"location": at} for at in ([10, 0], [10.01, 0.01], [10, 0.01])]
    with pytest.warns(mctp.MctpWarning, match="for 'a', 'b'; is it in the table's order"):
        mctp.read(
            saved("p.csv", TABLE),
            distances=saved("m.json", json.dumps({"distances": METRES, "sources": sources})),
        )


def test_a_mistyped_id_does_not_drop_its_pair_in_silence(saved):
    text = rows("from,to,metres", lambda a, b: METRES[a][b]).replace("hq,a", "HQ,a")
    with pytest.warns(mctp.MctpWarning, match="ids that the table lacks, perhaps mistyped: 'HQ'"):
        mctp.read(saved("p.csv", TABLE), distances=saved("m.csv", text))


def google_element(a, b):
    if METRES[a][b] is None:
        return {"status": "ZERO_RESULTS"}
    return {
        "status": "OK",
        "distance": {"text": "1 mi", "value": METRES[a][b]},
        "duration": {"value": SECONDS[a][b]},
    }


def google_route(a, b):
    """It leaves out every 0."""
    cell = {"originIndex": a, "destinationIndex": b, "distanceMeters": METRES[a][b]}
    found = {"condition": "ROUTE_NOT_FOUND"} if METRES[a][b] is None else {"duration": f"{SECONDS[a][b]}s"}
    return {"status": {}} | {key: value for key, value in cell.items() if value} | found


@pytest.mark.parametrize(
    "reply",
    [
        {"distances": METRES, "times": SECONDS, "info": {}},
        {"status": "finished", "solution": {"distances": METRES, "times": SECONDS}},
        {"status": "OK", "rows": [{"elements": [google_element(a, b) for b in range(3)]} for a in range(3)]},
        [google_route(a, b) for a, b in reversed(PAIRS)],
    ],
)
def test_the_replies_of_graphhopper_and_google(saved, reply):
    assert_gives(saved, saved("m.json", json.dumps(reply)))


@pytest.mark.parametrize(
    ("reply", "message"),
    [
        ({"distances": [[0, 1, 1], [1, 0, -1], [1, 1, 0]]}, r"distances\[1\]\[2\] is -1"),
        ({"distances": [[0, 1, 1], [1, 0, 1], [1, "x", 0]]}, r"distances\[2\]\[1\] must be a number"),
        ({"distances": [[0, 10**400, 1]] * 3}, r"distances\[0\]\[1\] is a number that is too large"),
        ({"distances": [[0, 1, 1], [None, 0, 1], [None, None, 0]]}, "as from 'a' to 'hq'"),
        ({"rows": [{"elements": [{"status": "NOT_FOUND"}] * 3}] * 3}, r"\[0\]\[0\] .*NOT_FOUND"),
        ({"status": "REQUEST_DENIED", "error_message": "No key", "rows": []}, "error: No key"),
        ({"message": "Cannot find point 2", "hints": []}, "error: Cannot find point 2"),
        ([{"error": {"code": 400, "message": "No mask"}}], "error: No mask"),
    ],
)
def test_a_refusal_names_its_cell_or_its_cause(saved, reply, message):
    with pytest.raises(mctp.InputError, match=message):
        mctp.read(saved("p.csv", TABLE), distances=saved("m.json", json.dumps(reply)))


@pytest.mark.parametrize(
    "header",
    [
        "OriginID,DestinationID,Total_TravelTime,Total_Kilometers,Shape_Length",
        "OriginOID,DestinationOID,Total_Time,Total_Kilometers,Shape__Length",
        "OriginID,DestinationID,Total_Trav,Total_Kilo,Shape_Leng",
        "from_id,to_id,travel_time_p50,dist_km,travel_time_p90",
    ],
)
def test_the_times_of_arcgis_and_r5r_are_minutes(saved, header):
    text = rows(header, lambda a, b: f"{SECONDS[a][b] / 60},{KM[a][b]},99")
    assert_gives(saved, saved("m.csv", text.replace(",NA", ",NA,NA,NA")))


def test_whole_travel_times_in_the_layout_of_r5_are_minutes_with_a_warning(saved):
    path = saved("m.csv", rows("from_id,to_id,travel_time", lambda a, b: 5))
    with pytest.warns(mctp.MctpWarning, match="as minutes"):
        assert mctp.read(saved("p.csv", TABLE), durations=path).durations[0, 1] == 300


def test_the_length_of_the_drawn_line_is_no_distance(saved):
    path = saved("m.csv", rows("OriginID,DestinationID,Total_TravelTime,Shape_Length", lambda a, b: "1,0.01"))
    with pytest.raises(mctp.InputError, match="one column must hold the distances"):
        mctp.read(saved("p.csv", TABLE), distances=path)


@pytest.mark.parametrize(
    ("key", "value", "unit"),
    [
        ("distances", 1.6, "kilometres"),
        ("distances", 0.9, "miles"),
        ("durations", 3, "minutes"),
        ("durations", 2e5, "milliseconds"),
    ],
)
def test_a_matrix_in_another_unit_gets_a_warning(saved, key, value, unit):
    with pytest.warns(mctp.MctpWarning, match=f"are they {unit}"):
        mctp.read(saved("p.csv", TABLE), **{key: saved("m.csv", rows("", lambda a, b: value))})


def google_cell(a, b, style):
    cell = {"originIndex": a, "destinationIndex": b, "status": {}}
    if exists := METRES[a][b] is not None:
        cell |= {"duration": f"{SECONDS[a][b]:.0f}s"} | ({"distanceMeters": METRES[a][b]} if a != b else {})
    if style != "no condition":
        cell = {"distanceMeters": 0, "condition": 0 if style == "unset" else 2 - exists} | cell
    names = {"originIndex": "origin_index", "destinationIndex": "destination_index"}
    names["distanceMeters"] = "distance_meters"
    return {names.get(key, key) if style == "python" else key: value for key, value in cell.items()}


@pytest.mark.parametrize("style", ["no condition", "numbered", "unset", "python"])
def test_where_google_finds_no_route_the_arc_is_missing(saved, style):
    assert_gives(saved, saved("m.json", json.dumps([google_cell(a, b, style) for a, b in PAIRS])))


def test_a_cell_that_may_be_zero_or_no_route_is_named(saved):
    cells = [google_cell(a, b, "no condition") | {"duration": None} for a, b in PAIRS]
    with pytest.warns(mctp.MctpWarning, match="from 0 to 2, which may mean 0 m or no route"):
        assert_gives(saved, saved("m.json", json.dumps(cells)), seconds=False)


@pytest.mark.parametrize("key", ["destinations", "targets"])
@pytest.mark.parametrize("order", [(1, 2, 0), (2, 0, 1), (0, 2, 1)])
def test_destinations_in_another_order_are_matched_to_the_sources(saved, key, order):
    points = [{"location": at} for at in ([10, 0], [10, 0.01], [10.01, 0.01])]
    reply = {"distances": [[row[k] for k in order] for row in METRES], "sources": points}
    with pytest.warns(mctp.MctpWarning, match="destinations in another order"):
        assert_gives(
            saved, saved("m.json", json.dumps(reply | {key: [points[k] for k in order]})), seconds=False
        )


def test_destinations_that_lie_elsewhere_get_a_warning(saved):
    reply = {"distances": METRES, "destinations": [{"location": at} for at in ([10, 0], [10, 0.01], [11, 0])]}
    with pytest.warns(mctp.MctpWarning, match="measured to over 1 km away for 'b'"):
        assert_gives(saved, saved("m.json", json.dumps(reply)), seconds=False)
