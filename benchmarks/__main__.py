"""Runs one benchmark. Each is a module `bench_NAME` with `main(arguments: list[str])`."""

import importlib
import sys
from pathlib import Path


def main() -> None:
    names = sorted(path.stem.removeprefix("bench_") for path in Path(__file__).parent.glob("bench_*.py"))
    if len(sys.argv) < 2 or sys.argv[1] not in names:
        sys.exit(f"usage: python -m benchmarks {{{','.join(names)}}} [options]")
    importlib.import_module(f"benchmarks.bench_{sys.argv[1]}").main(sys.argv[2:])


if __name__ == "__main__":
    main()
