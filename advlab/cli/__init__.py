"""The `advlab` command."""

import os
import pkgutil
import sys
from argparse import Namespace
from collections.abc import Sequence
from contextlib import nullcontext
from pathlib import Path

from advlab.cli.arguments import parse
from advlab.cli.terminal import INTERRUPTED, say, status
from advlab.core.signals import ending_as_interrupt

# Each is imported only when it runs.
_COMMANDS = {
    None: ":_open_app",
    "bound": ".bound:run",
    "check": ".course:check",
    "course": ".course:build",
    "explorer": ".explorer:run",
    "fetch": ".fetch:run",
    "prepare": ".prepare:run",
    "verify": ":_verify",
}


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status. Bad input gives one line on stderr, and no traceback."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # ε or a label may lie outside the terminal's character set
            stream.reconfigure(errors="backslashreplace")
    arguments = parse(argv)
    try:
        # The server has its own way to end, and `prepare` loses nothing when it is killed.
        with nullcontext() if arguments.command in (None, "prepare") else ending_as_interrupt():
            return int(pkgutil.resolve_name(f"advlab.cli{_COMMANDS[arguments.command]}")(arguments))
    except KeyboardInterrupt:
        say("advlab: interrupted")
        return INTERRUPTED
    except MemoryError:
        say("advlab: error: out of memory; use fewer points, a smaller eps or a lower order")
    except OSError as error:
        if error.filename:
            say(f"advlab: error: {error.filename}: {error.strerror}")
        elif isinstance(error, BrokenPipeError):  # as with `| head`; Python would complain again as it exits
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        else:
            say(f"advlab: error: {error}")
    except ValueError as error:
        say(f"advlab: error: {error}")
    finally:
        status.clear()
    return 1


def _open_app(arguments: Namespace) -> int:
    from advlab.launcher import launch

    return launch(arguments.host, arguments.port, arguments.headless)


def _verify(arguments: Namespace) -> int:
    from advlab.adversarial import losses, storage, verification
    from advlab.cli.table import rounded_down, rounded_up
    from advlab.export.records import reach_text

    try:
        solution = storage.load(Path(arguments.file))
        verification.verify(solution)
    except ValueError as error:
        raise ValueError(f"not verified: {error}") from None
    points, features = solution.X.shape
    where = "" if solution.order is None else f" at order {solution.order}"
    attacker = f"{solution.norm}, eps {solution.eps:.12g}"
    attacker += "" if solution.reach is None else f", reach {reach_text(solution.reach)}"
    print(f"Verified on {points:,} points with {features:,} features, {attacker}.")
    loss = losses.loss_of(solution)
    name, lower, proof = loss.name, loss.lower(solution), loss.proof
    print(f"The attack proves that the {name} is at least {rounded_down(lower)}.")
    print(f"The {proof} prove that{where} it is at most {rounded_up(lower + solution.gap)}.")
    return 0
