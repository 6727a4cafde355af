"""A grid city with bends, main roads, one-way streets and banned turns, and a table of places in it."""

from itertools import product
from pathlib import Path

import numpy as np
import osmium

SIDE = 302  # junctions; with the bends, a million points
BENDS = 5
BLOCK_DEGREES = 0.001
MAIN_ROAD_EVERY = 8


def write_city(path: Path, seed: int = 0) -> None:
    rng = np.random.default_rng(seed)
    corners = (
        np.array(list(product(range(SIDE), repeat=2))) + rng.uniform(-0.2, 0.2, (SIDE**2, 2))
    ) * BLOCK_DEGREES
    streets = [(k, k + 1, k // SIDE, "Street") for k in range(SIDE**2) if (k + 1) % SIDE]
    streets += [(k, k + SIDE, k % SIDE, "Avenue") for k in range(SIDE**2 - SIDE)]
    tails, heads = corners[np.array([street[:2] for street in streets]).T][:, :, None]
    bends = tails + np.linspace(0, 1, BENDS + 2)[1:-1, None] * (heads - tails)
    points = np.vstack([corners, (bends + rng.normal(0, 2e-5, bends.shape)).reshape(-1, 2)])
    ways_at: dict[int, list[int]] = {}
    with osmium.SimpleWriter(str(path)) as writer:
        for node, (lat, lon) in enumerate(points.tolist(), start=1):
            writer.add_node(osmium.osm.mutable.Node(id=node, location=(lon, lat)))
        for way, (tail, head, line, kind) in enumerate(streets, start=1):
            is_main = line % MAIN_ROAD_EVERY == 0
            tags = {"highway": "secondary" if is_main else "residential", "name": f"{kind} {line}"}
            if line % MAIN_ROAD_EVERY in (2, 3):
                tags["oneway"] = "yes" if line % 2 else "-1"
            first = SIDE**2 + (way - 1) * BENDS + 1
            nodes = [tail + 1, *range(first, first + BENDS), head + 1]
            writer.add_way(osmium.osm.mutable.Way(id=way, nodes=nodes, tags=tags))
            for end in (tail + 1, head + 1):
                ways_at.setdefault(end, []).append(way)
        for number, via in enumerate(rng.choice(SIDE**2, 3000, replace=False).tolist(), start=1):
            members = [
                ("w", ways_at[via + 1][0], "from"),
                ("n", via + 1, "via"),
                ("w", ways_at[via + 1][-1], "to"),
            ]
            tags = {"type": "restriction", "restriction": "no_left_turn"}
            writer.add_relation(osmium.osm.mutable.Relation(id=number, members=members, tags=tags))


def write_places(path: Path, possible_stops: int = 5000, seed: int = 0) -> None:
    """Two fifths of them are the base and the required places. The rest are three coverers for each site."""
    rng, fifth = np.random.default_rng(seed), possible_stops // 5
    certain, sites = (rng.uniform(0.002, (SIDE - 3) * BLOCK_DEGREES, (k * fifth, 2)) for k in (2, 1))
    coverers = np.repeat(sites, 3, axis=0) + rng.uniform(-9e-4, 9e-4, (3 * fifth, 2))
    roles = ["base", *["required"] * (2 * fifth - 1), *["optional"] * (3 * fifth), *["watched"] * fifth]
    rows = zip(roles, np.vstack([certain, coverers, sites]).tolist(), strict=True)
    path.write_text("role,lat,lon\n" + "".join(f"{role},{a:.7f},{b:.7f}\n" for role, (a, b) in rows), "utf-8")
