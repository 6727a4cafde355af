"""The forms that an extract comes in, whole or damaged."""

import bz2
import gzip
import sys

import numpy as np
import pytest

import mctp
from mctp._streets.files import extract_file
from mctp._streets.graph import network
from tests.streets.towns import BLOCK, STREET, grid, osm_xml, there_and_back, write_osm

RING = [([1, 2, 3, 4, 1], STREET | {"oneway": "yes"})]


def encoded(folder, kind, nodes=BLOCK, ways=RING):
    import osmium

    plain = write_osm(folder, nodes, ways)
    if kind != "osm.pbf":
        return {"osm": bytes, "osm.gz": gzip.compress, "osm.bz2": bz2.compress}[kind](plain.read_bytes())
    with osmium.SimpleWriter(str(folder / "made.osm.pbf")) as writer:
        for item in osmium.FileProcessor(str(plain)):
            writer.add(item)
    return (folder / "made.osm.pbf").read_bytes()


def drive(path, content=None):
    if content is not None:
        path.write_bytes(content)
    return there_and_back(path, BLOCK[1], BLOCK[2])


KINDS = ["osm", "osm.gz", "osm.bz2", "osm.pbf"]


@pytest.mark.parametrize("kind", KINDS)
def test_each_format_is_read_whatever_its_name(tmp_path, kind):
    content = encoded(tmp_path, kind)
    assert drive(tmp_path / f"São José.{kind}", content) == (400, 1000)
    assert drive(tmp_path / "download", content) == (400, 1000)


def test_osmium_is_never_given_a_path(tmp_path, monkeypatch):
    """On Windows it would open one in the ANSI code page."""
    import osmium

    sources, real = [], osmium.FileProcessor
    content = encoded(tmp_path, "osm.pbf")
    monkeypatch.setattr(
        osmium, "FileProcessor", lambda source, kind: sources.append(source) or real(source, kind)
    )
    assert drive(tmp_path / "João 東京.osm.pbf", content) == (400, 1000)
    assert {type(source) for source in sources} == {osmium.io.FileBuffer}


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress])
def test_all_streams_of_a_parallel_packer_are_read(tmp_path, pack):
    plain = encoded(tmp_path, "osm")
    assert drive(tmp_path / "download", pack(plain[:200]) + pack(plain[200:])) == (400, 1000)


def test_the_unpacked_size_has_a_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(extract_file, "MOST_EXTRACT_BYTES", 1000)
    with pytest.raises(mctp.InputError, match="unpacks to more than"):
        drive(tmp_path / "bomb.osm.gz", gzip.compress(b" " * 100_000))


def test_any_order_and_the_negative_ids_of_an_editor(tmp_path):
    nodes = {9_000_000_000: BLOCK[1], 7: BLOCK[2], -7: BLOCK[3], 3: BLOCK[4]}
    ways = [([*nodes, 9_000_000_000], STREET | {"oneway": "yes"})]
    assert drive(tmp_path / "edited.osm", osm_xml(nodes, ways, ways_first=True).encode()) == (400, 1000)


@pytest.mark.parametrize("kind", KINDS)
def test_a_file_cut_short_is_refused(tmp_path, kind):
    content = encoded(tmp_path, kind, *grid(6))
    for size in (0, 3, 20, len(content) // 2, len(content) - 5):
        with pytest.raises(mctp.InputError, match=r"cut\.osm"):
            drive(tmp_path / f"cut.{kind}", content[:size])


@pytest.mark.filterwarnings("ignore::mctp.MctpWarning")
@pytest.mark.parametrize("kind", KINDS)
def test_a_changed_byte_gives_a_network_or_an_input_error(tmp_path, kind):
    content, rng, refused = encoded(tmp_path, kind), np.random.default_rng(0), 0
    for _ in range(25):
        changed = bytearray(content)
        changed[rng.integers(len(changed))] = rng.integers(256)
        try:
            drive(tmp_path / "changed", changed)
        except mctp.InputError:
            refused += 1
    assert refused > 10


def test_what_is_no_extract(tmp_path):
    for content, message in ((b"id,role\n", "not an OpenStreetMap"), (b"<html></html>", "not OpenStreetMap")):
        with pytest.raises(mctp.InputError, match=message):
            drive(tmp_path / "town.osm.pbf", content)
    for source, message in (
        (tmp_path / "none.osm", "no such file"),
        (tmp_path, "not a file"),
        (7, "not int"),
    ):
        with pytest.raises(mctp.InputError, match=message):
            drive(source)


@pytest.mark.parametrize(
    ("module", "limit"), [(extract_file, "MOST_EXTRACT_BYTES"), (network, "MOST_ROAD_POINTS")]
)
def test_limits(grid_town, monkeypatch, module, limit):
    monkeypatch.setattr(module, limit, 10)
    with pytest.raises(mctp.InputError, match=r"limit.*cut the town out"):
        drive(grid_town)


def test_a_missing_extra_is_named(grid_town, monkeypatch):
    monkeypatch.setitem(sys.modules, "osmium", None)
    with pytest.raises(mctp.MctpError, match=r"pip install 'mctp\[streets\]'"):
        drive(grid_town)
