"""`advlab fetch`, and its progress."""

import time
import warnings
from argparse import Namespace

from advlab.cli.terminal import say, status
from advlab.datasets import downloads


def run(arguments: Namespace) -> int:
    began = time.monotonic()

    def report(progress: str) -> None:
        status.report(f"{arguments.name}: {progress} ({time.monotonic() - began:.0f} s)")

    def warn(message: Warning | str, *_where: object, **_output: object) -> None:
        retrying = "Retrying" in str(message) or "redownloading" in str(message)
        say("note: That attempt failed; trying again." if retrying else f"warning: {message}")

    if arguments.force or not downloads.largest_class(arguments.name):
        say(f"Downloading {arguments.name} from OpenML. This can take several minutes.")
    with warnings.catch_warnings():
        warnings.showwarning = warn
        path = downloads.fetch_with_progress(arguments.name, arguments.force, report)
    status.clear()
    print(f"{arguments.name} is in {path}")
    return 0
