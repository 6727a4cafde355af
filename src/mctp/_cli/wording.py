"""Numbers and problems as the command words them."""

import math
from dataclasses import dataclass
from fractions import Fraction

from mctp._model.problem.problem import Problem, model_of
from mctp._output.wording.words import voice
from mctp._support.errors import counted
from mctp._support.units import METRES_PER_MILE


@dataclass(frozen=True)
class Lengths:
    """Writes lengths with one unit and one number of decimals, so that they line up."""

    unit: str
    per_unit: float
    decimals: int

    @classmethod
    def of(cls, problem: Problem, *typical: float) -> "Lengths":
        if model_of(problem).travel.in_metres:
            return cls("km", 1000, 3) if voice().units == "km" else cls("mi", METRES_PER_MILE, 3)
        sizes = [length for length in typical if 0 < length < math.inf]
        if problem.metric != "euclidean" and all(float(length).is_integer() for length in sizes):
            return cls("", 1, 0)
        return cls("", 1, max(2, 4 - math.floor(math.log10(max(sizes, default=100)))))

    @classmethod
    def of_costs(cls, problem: Problem, *typical: float) -> "Lengths":
        """The same for the problem's costs, which may be durations."""
        model = model_of(problem)
        return cls.of_times(model.places.geographic) if model.measures_time else cls.of(problem, *typical)

    @classmethod
    def of_times(cls, is_on_earth: bool) -> "Lengths":
        return cls("min", 60, 1) if is_on_earth else cls("s", 1, 2)

    def title(self, name: str) -> str:
        return f"{name} ({self.unit})" if self.unit else name

    def number(self, length: float) -> str:
        return f"{length / self.per_unit:,.{self.decimals}f}"

    def text(self, length: float) -> str:
        return f"{self.number(length)} {self.unit}".rstrip()

    def text_rounded_down(self, length: float) -> str:
        steps = math.floor(Fraction(length) * 10**self.decimals / Fraction(self.per_unit))
        return f"{_fixed_point(steps, self.decimals)} {self.unit}".rstrip()


def percent_above(cost: float, bound: float) -> str:
    """Rounded up, in exact arithmetic, so that the claim stays true."""
    return _fixed_point(math.ceil((Fraction(cost) / Fraction(bound) - 1) * 10_000), 2) + "%"


def headline(problem: Problem) -> str:
    counts = (
        f"{len(problem.required):,} required, {len(problem.optional):,} optional, "
        f"{len(problem.watched):,} watched"
    )
    if len(problem.bases) > 1:
        counts = f"{len(problem.bases):,} bases, {counts}"
    if problem.skipped:
        counts += f", {counted(len(problem.skipped), 'site')} skipped"
    return f"{problem.name}: {counts}" if problem.name else counts


def _fixed_point(steps: int, decimals: int) -> str:
    whole, rest = divmod(steps, 10**decimals)
    return f"{whole:,}.{rest:0{decimals}}" if decimals else f"{whole:,}"
