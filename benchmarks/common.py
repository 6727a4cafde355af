"""What the benchmarks share: the data folder, reference costs and tables."""

import csv
import os
import sys
from collections.abc import Iterable, Sequence
from functools import cache
from pathlib import Path


def data_folder() -> Path:
    if not os.environ.get("MCTP_DATA"):
        sys.exit("set MCTP_DATA to the folder that holds benchmarks/ and data/")
    return Path(os.environ["MCTP_DATA"])


def suite_files(suite: str) -> list[Path]:
    return sorted((data_folder() / "benchmarks" / suite).glob("*.json"))


@cache
def best_known(suite: str) -> dict[str, float]:
    """The reference cost of each instance of a suite that has one."""
    with (data_folder() / "benchmarks" / "best-known.csv").open(encoding="utf-8") as file:
        return {row["instance"]: float(row["cost"]) for row in csv.DictReader(file) if row["suite"] == suite}


def gap_percent(cost: float, reference: float) -> float:
    return 100 * (cost / reference - 1)


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print Markdown, as the docs hold it."""
    for row in (header, ["---"] * len(header), *rows):
        print("| " + " | ".join(map(str, row)) + " |")
    print(flush=True)
