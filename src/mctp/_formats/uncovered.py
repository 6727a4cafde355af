"""Leaving out the watched sites that nothing covers."""

import dataclasses
from itertools import compress

import numpy as np

from mctp._problem import Problem


def without_uncovered(problem: Problem) -> Problem:
    """The problem less the sites that no place covers, whose ids are added to `skipped`."""
    places = problem._places
    bare = places.coverage.sites[places.coverage.coverer_counts() == 0]
    if not len(bare):
        return dataclasses.replace(problem, _before_skipping=places)
    kept = np.ones(len(places.ids), dtype=bool)
    kept[bare] = False
    new_row = (np.cumsum(kept) - 1).tolist()
    remaining = dataclasses.replace(
        places,
        ids=tuple(compress(places.ids, kept)),
        names=places.names and tuple(compress(places.names, kept)),
        roles=places.roles[kept],
        coordinates=None if places.coordinates is None else places.coordinates[kept],
        radii=None if places.radii is None else places.radii[kept],
        covered_by={
            new_row[site]: tuple(new_row[row] for row in rows)
            for site, rows in places.covered_by.items()
            if kept[site]
        },
    )
    skipped = (*problem.skipped, *(places.ids[row] for row in bare))
    return dataclasses.replace(problem, _places=remaining, skipped=skipped, _before_skipping=places)
