"""`python -m benchmarks [SUITE ...]` prints each suite's figures as Markdown. Run nothing beside it."""

import argparse
import importlib
import os
import platform
from importlib.metadata import version

SUITES = (
    "solver",
    "refined",
    "tables",
    "reach",
    "hard",
    "full_mnist",
    "scaling",
    "stopping",
    "transport",
    "frames",
    "explorer",
    "course",
    "start",
    "room",
)
COMPARABLE = ("solver", "tables", "hard", "scaling")  # they use only the public names


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("suites", nargs="*", metavar="SUITE", help=f"of {', '.join(SUITES)}; by default all")
    parser.add_argument("--beside", metavar="COMMIT", help=f"take turns with it, in {', '.join(COMPARABLE)}")
    options = parser.parse_args()
    suites = options.suites or (COMPARABLE if options.beside else SUITES)
    if options.beside:
        if others := set(suites) - set(COMPARABLE):
            parser.error(f"--beside does not apply to {', '.join(sorted(others))}")
        importlib.import_module("benchmarks.measuring").set_beside(options.beside)
    if unknown := set(suites) - set(SUITES):
        parser.error(f"no such suite: {', '.join(sorted(unknown))}. Choose from {', '.join(SUITES)}.")
    libraries = ", ".join(f"{name} {version(name)}" for name in ("numpy", "scipy", "numba", "highspy"))
    print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}, {libraries}")
    for suite in suites:
        print(f"\n## {suite}\n", flush=True)
        importlib.import_module(f"benchmarks.{suite}").main()


if __name__ == "__main__":
    main()
