"""`python -m benchmarks [SUITE ...]` prints each suite's figures as Markdown. Run nothing beside it."""

import argparse
import importlib
import os
import platform
from importlib.metadata import version

from benchmarks import earlier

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
    "pages",
    "explorer",
    "course",
    "start",
    "room",
)
COMPARABLE = ("solver", "tables", "hard", "full_mnist", "scaling")  # they use only lasting names
OF_THE_APP = ("frames", "pages", "explorer", "start", "room")


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("suites", nargs="*", metavar="SUITE", help=f"of {', '.join(SUITES)}; by default all")
    parser.add_argument(
        "--beside", metavar="COMMIT", help=f"take turns with it, in {', '.join((*COMPARABLE, *OF_THE_APP))}"
    )
    options, arguments = parser.parse_known_args()
    if arguments and options.suites not in (["room"], ["start"]):
        parser.error(
            f"only room or start, named alone and first, takes its own options, such as {arguments[0]}"
        )
    suites = options.suites or (COMPARABLE if options.beside else SUITES)
    if options.beside:
        if others := set(suites) - {*COMPARABLE, *OF_THE_APP}:
            parser.error(f"--beside does not apply to {', '.join(sorted(others))}")
        importlib.import_module("benchmarks.measuring").set_beside(options.beside)
    if unknown := set(suites) - set(SUITES):
        parser.error(f"no such suite: {', '.join(sorted(unknown))}. Choose from {', '.join(SUITES)}.")
    libraries = ", ".join(f"{name} {version(name)}" for name in ("numpy", "scipy", "numba", "highspy"))
    print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}, {libraries}")
    for suite in suites:
        print(f"\n## {suite}\n", flush=True)
        if options.beside and suite in OF_THE_APP:
            earlier.take_turns(options.beside, suite, arguments)
        else:
            importlib.import_module(f"benchmarks.{suite}").main(*[arguments] if arguments else [])


if __name__ == "__main__":
    main()
