"""One problem, written in a random mix of the accepted forms, reads back equal."""

import csv
import datetime
import io
import json
import random

import pytest

import mctp

HEADINGS = {
    "id": ["id", "ID", "Place id"],
    "name": ["name", "Nome", "Site name"],
    "role": ["role", " Role "],
    "lat": ["lat", "Latitude", "Latitude (deg)"],
    "lon": ["lon", "LNG", "Longitude"],
    "stop_time": ["stop_time", "Service time", "Stop duration"],
    "opens": ["opens", "Open time", "tw_start", "Earliest"],
    "closes": ["closes", "Close time", "tw_end", "Latest"],
    "hours": ["hours", "Opening hours", "time_window"],
    "visits": ["visits per shift", "Visits_Per_Shift"],
    "apart": ["apart", "Time apart"],
    "needs": ["needs", "Required skills"],
    "watch": ["watch", "Watch"],
    "shift": ["shift", "Working hours"],
    "breaks": ["break", "Lunch"],
    "end": ["end", "To"],
    "skills": ["skills", "Skill"],
}


def made_up(rng):
    """Its places and its fleet, as a problem file has them."""
    places = []
    for number, role in enumerate(
        ["base", *rng.choices(["required", "optional", "watched"], k=12), "watched"]
    ):
        place = {
            "id": f"0{number}",
            "name": rng.choice(["São João", 'The "Bar", north', "a;b"]),
            "role": role,
        }
        place |= {
            "lat": -rng.randrange(228_000, 228_100) / 1e4,
            "lon": -rng.randrange(432_000, 432_100) / 1e4,
        }
        edges = sorted(rng.sample(range(7 * 3600, 20 * 3600, 900), 4))
        options = [{}, {"opens": edges[0], "closes": edges[1]}, {"hours": [edges[:2], edges[2:]]}]
        if role != "optional":
            options += [{"visits": 3, "apart": 1800}, options[2] | {"visits": 2}]
        place |= {} if role == "base" else rng.choice(options)
        if role == "watched":
            place |= rng.choice([{}, {"watch": "pass"}])
        elif role != "base":
            place |= rng.choice([{}, {"stop_time": 300}, {"needs": ["dog"]}])
        places.append(place)
    fleet = [
        {"id": "Alpha", "shift": [21600, 50400], "breaks": [[2700, 36000, 39600]]},
        {"id": "K9", "end": "anywhere", "shift": [43200, 75600], "skills": ["dog"]},
    ]
    return places, fleet


class Writer:
    def __init__(self, rng):
        self.rng, self.extension = rng, rng.choice([".csv", ".csv", ".tsv", ".xlsx", ".geojson"])
        self.delimiter = "\t" if self.extension == ".tsv" else rng.choice(",;")
        self.date = rng.choice(["", "", "2026-03-02 ", "2026-03-02T", "02/03/2026 "])

    def time(self, seconds):
        at = datetime.datetime(2026, 3, 2) + datetime.timedelta(seconds=seconds)
        return at.strftime(self.rng.choice(["%H:%M", "%H:%M:%S", "%Hh%M", "%I:%M %p"]))

    def window(self, opens, closes):
        return self.time(opens) + self.rng.choice(["-", " - ", "\u2013", " to "]) + self.time(closes)

    def duration(self, seconds):
        return self.rng.choice([f"{seconds} s", f"{seconds // 60}min", f"0:{seconds // 60:02}"])

    def cell(self, key, value):
        if key in ("opens", "closes"):
            if self.extension == ".xlsx" and not self.date:
                return datetime.time(value // 3600, value // 60 % 60)
            return self.date + self.time(value)
        if key in ("lat", "lon") and self.extension == ".csv" and self.delimiter == ";":
            return str(value).replace(".", ",")
        forms = {
            "hours": lambda: self.rng.choice([", ", "; ", " and "]).join(self.window(*one) for one in value),
            "shift": lambda: self.window(*value),
            "breaks": lambda: f"{self.duration(value[0][0])} {self.window(*value[0][1:])}",
            **dict.fromkeys(("stop_time", "apart"), lambda: self.duration(value)),
            **dict.fromkeys(("needs", "skills"), lambda: value[0]),
            **dict.fromkeys(("role", "watch"), lambda: self.rng.choice([value, value.upper(), f" {value}"])),
        }
        return forms.get(key, lambda: value)()

    def write(self, path, records):
        keys = self.rng.sample(keys := list({key: 0 for record in records for key in record}), len(keys))
        header = [
            self.rng.choice(HEADINGS[key]) if key != "id" or path.stem != "fleet" else key for key in keys
        ]
        rows = [[self.cell(key, each[key]) if key in each else None for key in keys] for each in records]
        if self.extension == ".geojson" and path.stem != "fleet":
            features = [
                {"properties": dict(zip(header, row, strict=True))}
                | {"geometry": {"type": "Point", "coordinates": [each["lon"], each["lat"]]}}
                for row, each in zip(rows, records, strict=True)
            ]
            content = json.dumps({"type": "FeatureCollection", "features": features})
            (path := path.with_suffix(".geojson")).write_text(content, "utf-8")
            return path
        rows = [*[["Patrols"], []] * self.rng.randrange(2), header, *rows, []]
        if self.extension == ".xlsx":
            sheet = (book := pytest.importorskip("openpyxl").Workbook()).create_sheet("Own")
            for row in rows:
                sheet.append(row)
            book.save(path := path.with_suffix(".xlsx"))
            return f"{path}#Own"
        csv.writer(text := io.StringIO(), delimiter=self.delimiter).writerows(rows)
        encoding = self.rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"])
        (path := path.with_suffix(".csv")).write_bytes(text.getvalue().encode(encoding))
        return path


@pytest.mark.parametrize("seed", range(60))
def test_it_reads_back_equal(seed, tmp_path):
    rng = random.Random(seed)
    places, fleet = made_up(rng)
    rules = {"name": "town", "speed": 7, "vehicles": 2, "balance": 2, "radius": 150}
    expected = mctp.read({"version": 3, "metric": "haversine", "places": places, "fleet": fleet} | rules)
    roster, table = Writer(rng).write(tmp_path / "fleet", fleet), Writer(rng).write(tmp_path / "town", places)
    assert mctp.read(table, fleet=roster, **rules).to_dict() == expected.to_dict()
