"""Comparing problems by what they hold."""

import numpy as np

from mctp._model.problem.problem import model_of


def content(problem):
    """Everything that a file can say of a problem, but its name, as plain values."""
    places = model_of(problem).places
    stops = places.visitable[:40]  # enough to tell one metric from another
    return {
        "ids": places.ids,
        "names": places.names,
        "roles": places.roles.tolist(),
        "coordinates": None if places.coordinates is None else places.coordinates.tolist(),
        "geographic": places.geographic,
        "radii": np.nan_to_num(places.site_radii, nan=-1).tolist(),
        "coverers": [places.coverage.coverers(site).tolist() for site in range(len(problem.watched))],
        "travel": model_of(problem).travel.lengths(stops[:, None], stops[None, :]).tolist(),
        "rules": model_of(problem).rules,
        "hours": [np.asarray(times).tolist() for times in vars(model_of(problem).hours).values()],
        "durations": None if problem.durations is None else problem.durations.tolist(),
        "quotas": None if places.quotas is None else places.quotas[list(places.bases)].tolist(),
        "skipped": problem.skipped,
    }
