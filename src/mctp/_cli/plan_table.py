"""A plan as `mctp solve` shows it."""

from collections.abc import Iterator, Sequence

from mctp._cli.terminal import show, show_table
from mctp._cli.wording import Lengths, headline, percent_above
from mctp._output.drawing.captions import name_or_id
from mctp._places import Places
from mctp._plan import Plan
from mctp._problem import model_of
from mctp._support.errors import counted, listing
from mctp._support.types import Id

# Longer routes are read from a route sheet or a map.
_MOST_STOPS_LISTED = 12
_ENDINGS = {"time_limit": ", stopped by the time limit", "unfinished": ", interrupted"}


def show_plan(plan: Plan) -> None:
    lengths = Lengths.of(plan.problem, plan.cost, *plan.lengths)
    header = ["route", "stops", lengths.title("length")]
    rows = [
        [str(number), f"{len(route):,}", lengths.number(length)]
        for number, (route, length) in enumerate(zip(plan.routes, plan.lengths, strict=True), start=1)
    ]
    total = ["total", f"{sum(map(len, plan.routes)):,}", lengths.number(plan.cost)]
    if all(len(route) <= _MOST_STOPS_LISTED for route in plan.routes):
        header.append("order")
        total.append("")
        for row, route in zip(rows, plan.routes, strict=True):
            row.append(_order(model_of(plan.problem).places, route))
    show(headline(plan.problem), "")
    show_table(header, rows, words=["order"], total=total)
    show("", *_remarks(plan, lengths))


def _order(places: Places, route: Sequence[Id]) -> str:
    return ", ".join(name_or_id(places, places.row_of[stop]) for stop in route)


def _remarks(plan: Plan, lengths: Lengths) -> Iterator[str]:
    problem = plan.problem
    if len(plan.routes) > 1:
        limit = "" if problem.balance is None else f" (balance {problem.balance})"
        yield f"Spread: {counted(plan.spread, 'stop')}{limit}"
    if problem.skipped:
        yield f"Skipped, as no place covers them: {listing(problem.skipped)}"
    if plan.status == "optimal":
        yield "Quality: proven optimal"
    elif plan.lower_bound:
        yield (
            f"Quality: at most {percent_above(plan.cost, plan.lower_bound)} above optimal "
            f"(lower bound {lengths.text_rounded_down(plan.lower_bound)})"
        )
    elif plan.lower_bound is not None:
        yield "Quality: unknown, as the lower bound is 0"
    effort = f"{counted(plan.threads, 'thread')}, {counted(plan.iterations, 'iteration')}"
    ending = _ENDINGS.get(plan.stop_reason, "")
    yield f"Method: {plan.method}, seed {plan.seed}, {effort}, {plan.seconds:.2f} s{ending}"
