"""Coverage-guided fuzzing of the project's own parsers. Anything but a result or an InputError is a fault.

python -m tests.fuzzing TARGET [CORPUS FOLDER] [-max_total_time=SECONDS]
"""

import contextlib
import struct
import sys
import tempfile
import warnings
from pathlib import Path

TIMES = "role,x,y,opens,closes,hours,stop_time,visits per shift\nbase,0,0\nrequired,1,0,"
WAY = '<way id="1">{}<tag k="highway" v="residential"/><tag k="maxheight" v="7 ft"/></way>'
SEEDS = {
    "amounts": [
        b"1h30",
        b"2,5 km",
        b"45min 7:30 AM-1e3",
        b"07:00-08:00, 12h-13h; 24/7",
        "22°48'49\"S".encode(),
    ],
    "times": [b"2026-03-02T10:00:00+01:00,2/3/26 12:00,,5 min", b',,"7h-8h, 9:00-10:00",,2', b"24h,00:00"],
    "wkt": [
        b"SRID=4326;POINT Z (1 2 3)",
        b"MULTIPOLYGON (((0 0, 4 0, 4 4, 0 0), (1 1, 2 1, 2 2)))",
        b"MULTIPOINT ((1 2))",
    ],
    "wkb": [
        struct.pack("<BI2d", 1, 1, 1, 2),
        struct.pack("<BIIBIII6d", 1, 6, 1, 1, 3, 1, 3, 0, 0, 4, 0, 4, 4),
    ],
    "tsplib": [
        b"DIMENSION: 3\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: UPPER_ROW\n"
        b"EDGE_WEIGHT_SECTION\n1 2\n3\nEOF",
        b"TYPE: MDVRPTW\nDIMENSION: 2\nEDGE_WEIGHT_TYPE: GEO\nCAPACITY: 5\nVEHICLES: 1\nSERVICE_TIME: 1\n"
        b"NODE_COORD_SECTION\n0 0 3\n1 0 0\nDEMAND_SECTION\n0 0\n1 4\nTIME_WINDOW_SECTION\n0 0 9\n1 2 5\n"
        b"VEHICLES_DEPOT_SECTION\n1 0\nVEHICLES_ALLOWED_CLIENTS_SECTION\n1 1\nDEPOT_SECTION\n0\n-1",
    ],
    "osm": [
        f"<osm>{WAY}<remark>x</remark></osm>".format(
            '<nd ref="1" lat="0" lon="0"/><nd lat="0" lon="0.01"/>'
        ).encode(),
        b'{"elements": [{"type": "way", "id": 1, "nodes": [1, 2], "tags": {"highway": "road"}, "geometry": '
        b'[{"lat": 0, "lon": 0}, {"lat": 0, "lon": 0.01}]}, {"type": "relation", "id": 2, "members": '
        b'[{"type": "node", "ref": 1, "role": "via", "lat": 0, "lon": 0}], '
        b'"tags": {"type": "restriction"}}]}',
    ],
    "reply": [
        b'[{"originIndex": 1, "duration": "3s", "distanceMeters": 5}, {"destinationIndex": 1}, '
        b'{}, {"status": {}}]',
        b'{"rows": [{"elements": [{"status": "OK", "distance": {"value": 1}}]}], "units": "km"}',
        b'{"sources_to_targets": [[{"from_index": 0, "time": 1, "distance": 2}]], '
        b'"sources": [{"lat": 0, "lon": 0}]}',
    ],
}


def parse(target, content, folder):
    """Raises only on a fault."""
    import mctp
    from mctp._input.positions import degrees, shapes
    from mctp._model.fields.breaks import checked_breaks
    from mctp._model.fields.windows import checked_hours
    from mctp._support import units

    def saved(name, text):
        (folder / name).write_bytes(text)
        return folder / name

    text = content.decode("utf-8", "replace")
    readers = (units.LENGTH.of, units.DURATION.of, units.moment, units.span, checked_hours, checked_breaks)
    one_place = {"role": ["base"], "lat": [0], "lon": [0]}
    calls = {
        "amounts": [lambda read=read: read(text, "latitude") for read in (*readers, degrees.angle)],
        "times": [lambda: mctp.read(saved("p.csv", TIMES.encode() + content), speed=1, shift="22:00-06:00")],
        "wkt": [lambda: shapes.is_wkt(text) and shapes.position_of(shapes.shape_from_wkt(text)[0])],
        "wkb": [lambda: shapes.is_empty(content), lambda: shapes.position_of(shapes.shape_from_wkb(content))],
        "tsplib": [lambda: mctp.read(saved("p.vrp", content))],
        "osm": [lambda: mctp.read_streets(saved("town.osm", content))],
        "reply": [
            lambda key=key: mctp.Problem.from_table(one_place, **{key: saved("m.json", content)})
            for key in ("distances", "durations")
        ],
    }
    for call in calls[target]:
        with contextlib.suppress(mctp.InputError), warnings.catch_warnings():
            warnings.simplefilter("error", RuntimeWarning)
            warnings.simplefilter("ignore", mctp.MctpWarning)
            call()


def main():
    import atheris

    target = sys.argv.pop(1)
    with tempfile.TemporaryDirectory() as folder, atheris.instrument_imports(include=["mctp"]):
        (seeds := Path(folder, "seeds")).mkdir()
        for number, seed in enumerate(SEEDS[target]):
            (seeds / str(number)).write_bytes(seed)
            parse(target, seed, Path(folder))
        arguments = [*sys.argv, str(seeds), "-max_len=600", "-timeout=5"]
        atheris.Setup(arguments, lambda content: parse(target, content, Path(folder)))
        atheris.Fuzz()


if __name__ == "__main__":
    main()
