"""Rows without a position, and sheets other than the first."""

import pytest

import mctp
from tests.input.test_geojson import BASE, collection, feature


@pytest.mark.parametrize(
    ("headings", "known", "gap"),
    [
        *(("lat,lon", "45,10", gap) for gap in (",", "45,", "NA,NA", "NULL,NULL", "#N/A,#N/A", "NaN,NaN")),
        ("x,y", "45,10", ","),
        *(("location", '"(45.0, 10.0)"', gap) for gap in ("", '"(, )"')),
        ("WKT", "POINT (10 45)", "POINT EMPTY"),
    ],
)
def test_a_site_without_a_position_is_left_out_but_a_required_place_is_not(saved, headings, known, gap):
    text = f"role,{headings}\nbase,{known}\nwatched,{gap}\nwatched,{known}\nwatched,{gap}\n"
    with pytest.warns(mctp.MctpWarning, match="leaving out 2 watched sites .* row 3, 5") as caught:
        assert mctp.read(saved("p.csv", text), radius=1).ids == (0, 2)
    assert len(caught) == 1
    with pytest.raises(mctp.InputError, match="row 3: "):
        mctp.read(saved("p.csv", text.replace("watched", "required")))


def test_so_is_a_feature_without_a_geometry(saved):
    text = collection(BASE, feature({"role": "watched"}) | {"geometry": None})
    with pytest.warns(mctp.MctpWarning, match="leaving out 1 watched site .* feature 2"):
        assert mctp.read(saved("p.geojson", text)).ids == ("hq",)


def test_any_sheet_can_be_chosen(tmp_path):
    book = pytest.importorskip("openpyxl").Workbook()
    sheets = {
        "North": [["id", "role"], ["n", "base"]],
        "St. Mary #2": [["id", "role"], ["hq", "base"], ["a", "required"]],
        "Roads": [[None, "hq", "a"], ["hq", 0, 5], ["a", 7, 0]],
        "Days": [["id", "capacity"], ["Alpha", 1]],
        "Nights": [["id", "capacity"], ["Owl", 1]],
    }
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path := tmp_path / "book.xlsx")
    plan = mctp.solve(mctp.read(f"{path}#St. Mary #2", distances=f"{path}#roads", fleet=f"{path}#Nights"))
    assert (plan.cost, plan.vehicles) == (12, ("Owl",))
    with pytest.raises(mctp.InputError, match=r"no visible sheet 'South'; choose among .*'North'"):
        mctp.read(f"{path}#South")
