"""The `advlab` command."""

import argparse
from collections.abc import Sequence


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="advlab")
    parser.add_argument("--host", default="127.0.0.1")
    parser.add_argument("--port", type=int)
    parser.add_argument("--headless", action="store_true")
    options = parser.parse_args(argv)
    from advlab.launcher import launch

    launch(options.host, options.port, options.headless)
    return 0
