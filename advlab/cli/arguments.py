"""The command line's flags. Nothing heavy is imported here, so that --help is quick."""

import argparse
import contextlib
import importlib.metadata
import math
import re
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NoReturn

from advlab.cli.terminal import say
from advlab.core.eps import parse_eps
from advlab.live.explorer import DEFAULT_SECONDS

SUGGESTED_SECONDS = 5  # for each budget, when the command chooses them


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        # An abbreviation that works today would break with the next flag.
        super().__init__(allow_abbrev=False, **options)
        # Or else -8/255 would be taken for a flag, and the error would not be about its sign.
        self._negative_number_matcher = re.compile(r"-\.?\d")

    def error(self, message: str) -> NoReturn:
        say(f"{self.prog}: error: {message} (see {self.prog} --help)")
        raise SystemExit(2)


def _number(kind: Callable[[str], Any], least: int, most: float = math.inf) -> Callable[[str], Any]:
    def convert(text: str) -> Any:
        try:
            value = kind(text)
        except ValueError:
            value = math.nan
        if not least <= value <= most or value == math.inf:
            what = "a whole number" if kind is int else "a number"
            span = f"of at least {least}" if most == math.inf else f"from {least} to {most}"
            raise argparse.ArgumentTypeError(f"{text!r} is not {what} {span}")
        return abs(value)  # turns -0.0 into 0.0

    return convert


def _eps(text: str) -> float:
    try:
        return parse_eps(text)
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


class _Norms:
    """The names of the norms, looked up only when needed, since they load the kernels."""

    def __iter__(self) -> Iterator[str]:
        from advlab.adversarial.geometry.norms import NORMS

        return iter(NORMS)


def _confidence(text: str) -> float:
    with contextlib.suppress(ValueError):
        if 0 < float(text) < 1:
            return float(text)
    raise argparse.ArgumentTypeError(f"{text!r} is not a number above 0 and below 1, such as 0.95")


def _amount(text: str) -> tuple[str, float]:
    column, _, amount = text.rpartition("=")
    if not column:
        raise argparse.ArgumentTypeError(f"{text!r} is not COLUMN=AMOUNT, such as glucose=10")
    return column, _number(float, 0)(amount)


def _order(text: str) -> int | None:
    return None if text.lower() == "none" else _number(int, 1)(text)


def parse(argv: Sequence[str] | None) -> argparse.Namespace:
    parser = _Parser(
        prog="advlab",
        description="The optimal adversarial attack, and the error that no classifier can beat. "
        "Without a command, this opens the app.",
    )
    add = parser.add_argument
    add("--version", action="version", version=f"advlab {importlib.metadata.version('advlab')}")
    add("--host", default="127.0.0.1", help="the address to listen on; 0.0.0.0 lets other machines in")
    add("--port", type=_number(int, 1, 65535), help="default: the first free one from 8501")
    add("--headless", action="store_true", help="do not open a browser")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")

    def command(name: str, summary: str) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=summary, description=f"{summary[0].upper()}{summary[1:]}.")

    bound = command("bound", "print the error that no classifier can beat")
    _problem_flags(bound)
    _subset_flags(bound)
    _file_flags(bound)
    explorer = command("explorer", "write the live picture as one HTML file, which holds the data")
    _explorer_flags(explorer)
    _subset_flags(explorer)
    _file_flags(explorer)
    course = command("course", "write the lessons, By hand and four explorers as a site that needs no server")
    course.add_argument(
        "--out", required=True, metavar="FOLDER", help="files that advlab did not write are kept"
    )
    check = command("check", "mark the links that students have handed in")
    check.add_argument("file", metavar="FILE", help="a text file, or a CSV from a course platform")
    check.add_argument("--out", metavar="FILE", help="the CSV to write (default: standard output)")
    for each in course, check:
        each.add_argument("--lessons", metavar="FOLDER", help="your own lessons (default: ADVLAB_LESSONS)")
    fetch = command("fetch", "download a full image set")
    fetch.add_argument("name", choices=("mnist", "cifar10"))
    fetch.add_argument("--force", action="store_true", help="download it even if it is there")
    prepare = command("prepare", "compile everything, and work out every page and lesson before a class")
    prepare.add_argument("names", nargs="*", metavar="SET", help="only these built-in sets, and no lessons")
    prepare.add_argument(
        "--norm", nargs="+", choices=_Norms(), default=["l2"], metavar="NORM", help="default: l2"
    )
    prepare.add_argument("--quick", action="store_true", help="leave out the steps that take over a second")
    verify = command("verify", "recheck the proofs in a saved solution")
    verify.add_argument("file", metavar="FILE", help="an npz file from --save, advlab.save or the app")
    arguments = parser.parse_args(argv)
    if arguments.command == "bound":
        _refuse_idle_flags(bound, arguments)
    return arguments


def _refuse_idle_flags(parser: argparse.ArgumentParser, arguments: argparse.Namespace) -> None:
    if arguments.loss != "0-1":
        from advlab.adversarial.losses import LOSSES

        if arguments.loss not in LOSSES:
            parser.error(f"--loss must be one of {', '.join(LOSSES)}, not {arguments.loss!r}")
        for name in LOSSES["0-1"].options:
            if name not in LOSSES[arguments.loss].options and getattr(arguments, name) != parser.get_default(
                name
            ):
                parser.error(f"--{name} belongs to the 0-1 loss, not to --loss {arguments.loss}")
    if arguments.risk is not None and (arguments.eps or arguments.method != "lp"):
        parser.error("--risk finds the budget with the exact solver, so it takes no --eps and no --method")
    if arguments.confidence is not None and not arguments.eps:
        parser.error("--confidence needs --eps: the bound for new data holds for a budget chosen beforehand")


def _source_flags(parser: argparse.ArgumentParser, default_budgets: str) -> None:
    add = parser.add_argument
    add(
        "source",
        metavar="SOURCE",
        help="a CSV, TSV, xlsx, ARFF, LIBSVM, Parquet, .mat or npz file; a zipped table; a folder or zip of "
        "images with one subfolder a class; - for standard input; or a built-in set such as gaussians, iris, "
        "glass, mnist, mnist-full or cifar10",
    )
    add(
        "--eps",
        nargs="+",
        action="extend",
        type=_eps,
        metavar="E",
        help=f"attack budgets, such as 0.5 or 8/255 (default: {default_budgets})",
    )
    add(
        "--norm",
        choices=_Norms(),
        metavar="NORM",
        default="l2",
        help="how a move is measured: %(choices)s (default: l2)",
    )


def _explorer_flags(parser: argparse.ArgumentParser) -> None:
    parser.usage = "advlab explorer SOURCE --out FILE [options]"
    _source_flags(parser, "the steps of the app's slider")
    parser.add_argument("--out", required=True, metavar="FILE", help="the HTML file to write")
    parser.add_argument(
        "--time-limit",
        type=_number(float, 0),
        default=DEFAULT_SECONDS,
        metavar="SECONDS",
        help="for all the solves together; then steps are left out (default: %(default)s)",
    )


def _problem_flags(parser: argparse.ArgumentParser) -> None:
    add, amount = parser.add_argument, _number(float, 0)
    parser.usage = "advlab bound SOURCE [--eps E [E ...]] [options]"
    _source_flags(parser, "about ten that fit the data")
    add(
        "--risk",
        type=amount,
        metavar="R",
        help="instead of --eps: find the least budget that forces this error",
    )
    add("--order", type=_order, metavar="N", help="the most points that may meet (default: none)")
    add(
        "--loss",
        default="0-1",
        help="0-1 bounds the share of errors, and cross-entropy that loss in nats (default: 0-1)",
    )
    add("--confidence", type=_confidence, metavar="C", help="of the bound for new data (default: 0.95)")
    add("--method", choices=("lp", "sinkhorn"), default="lp", help="exact or entropic (default: lp)")
    add("--eta", type=amount, help="Sinkhorn's regularisation")
    add("--tol", type=amount, help="the misplaced mass at which Sinkhorn stops")
    add("--accuracy", type=amount, help="derive Sinkhorn's eta and tol from this accuracy")
    add(
        "--time-limit",
        type=amount,
        metavar="SECONDS",
        help=f"for each budget; then a bracket is printed (default without --eps: {SUGGESTED_SECONDS})",
    )
    add("--scheduler", metavar="ADDRESS", help="solve the budgets side by side on this Dask scheduler")
    add("--json", action="store_true", help="print JSON instead of a table")
    add("--save", metavar="FILE", help="save the solution; for several budgets, put {eps} in the name")


def _subset_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("choosing points, and how they may move").add_argument
    add("--classes", nargs="+", metavar="CLASS", help="keep only these, by label or name")
    add("--per-class", type=_number(int, 1), metavar="N", help="keep the first N points of each class")
    add("--seed", type=_number(int, 0), help="choose or generate the points at random with this seed")
    add("--spread", type=_number(float, 0), help="the noise of a generated set")
    several: dict[str, Any] = {"nargs": "+", "action": "extend"}
    add(
        "--reach",
        type=_amount,
        metavar="COLUMN=AMOUNT",
        help="how far it moves at eps 1, in its own units",
        **several,
    )
    add(
        "--fixed",
        metavar="COLUMN",
        help="seen by the classifier, but not to be moved; may be text",
        **several,
    )
    add(
        "--scaling",
        choices=("none", "standardise", "0-1"),
        type=lambda text: text.replace("standardize", "standardise"),
        default="none",
        help="rescale each feature first, which changes the unit of eps (default: none)",
    )


def _file_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("reading a file", "A COLUMN is a name, or a number from 1.").add_argument
    add("--label", metavar="COLUMN", help="the column of classes, or FIRST..LAST for one-hot columns")
    add("--features", nargs="+", metavar="COLUMN", help="default: all columns of numbers but IDs")
    add("--leave-out", nargs="+", action="extend", metavar="COLUMN", help="columns that are no features")
    add("--keep", nargs="+", action="extend", metavar="COLUMN", help="columns that are features after all")
    add("--weights", metavar="COLUMN", help="the column with each point's mass")
    add("--drop-bad-rows", action="store_true", help="leave out rows with missing or unreadable cells")
    add("--similar-labels", choices=("merge", "keep"), help="for labels that differ only in case or spacing")
    add("--sheet", metavar="NAME", help="the sheet, the file in a zip, or the array of points")
    add("--header", action=argparse.BooleanOptionalAction, help="whether the first row names the columns")
    add("--delimiter", metavar="CHAR", help="one character, tab or space")
    add("--decimal", choices=(".", ","), metavar="MARK", help="the decimal mark: . or ,")
    add("--encoding", metavar="NAME", help="such as cp1250 or shift_jis")
