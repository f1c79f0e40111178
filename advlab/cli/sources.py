"""The data set that the flags of `advlab bound` describe."""

import shlex
import sys
from argparse import Namespace
from dataclasses import fields
from pathlib import Path

from advlab import datasets
from advlab.cli.terminal import say
from advlab.datasets import Dataset
from advlab.datasets.entries import NAMES
from advlab.datasets.reading.assembly import named_amounts
from advlab.datasets.reading.options import Doubt, Options, counted, quoted
from advlab.datasets.reading.reach import left_out_notice, meaning, uniqueness_notice, with_reach
from advlab.datasets.scaling import EPS_UNITS, rescale

_OPTIONS = {field.name for field in fields(Options)}
_REMEDIES = {
    "drop_bad_rows": "correct the file, or leave such rows out with --drop-bad-rows",
    "similar_labels": "use --similar-labels merge or --similar-labels keep",
    "decimal": "name the decimal mark with --decimal . or --decimal ,",
}


def load(arguments: Namespace) -> Dataset:
    """Also says on stderr what was understood, and what was left out."""
    chosen = {"classes": arguments.classes, "per_class": arguments.per_class, "seed": arguments.seed}
    options = Options(**{name: value for name, value in vars(arguments).items() if name in _OPTIONS})
    label = None
    if arguments.source in NAMES:
        for field in fields(Options):
            if (
                field.name not in ("scaling", "reach", "fixed")
                and getattr(options, field.name) != field.default
            ):
                flag = field.name.replace("_", "-")
                raise ValueError(f"--{flag} applies to files, and {arguments.source} is a built-in data set")
        data = rescale(datasets.load(arguments.source, spread=arguments.spread, **chosen), arguments.scaling)
        data = with_reach(data, named_amounts(data, options))
        if notice := uniqueness_notice(data):
            say(f"note: {notice}")
    elif arguments.spread is not None:
        raise ValueError("--spread applies to generated data sets, not to files")
    else:
        data, label = _read(arguments.source, options)
        data = datasets.subset(data, **chosen)
    sizes = zip((*data.X.shape, len(data.classes)), ("point", "feature", "class"), strict=True)
    summary = ", ".join(counted(*size) for size in sizes)
    summary += f" in column {quoted(label, 100)}" if label else ""
    summary += "" if data.weights is None else ", weighted"
    if data.reach is not None:
        summary += f"; eps 1 means {meaning(data, 1, arguments.norm)}"
    elif arguments.scaling != "none":
        summary += f"; {EPS_UNITS[arguments.scaling].replace('ε', 'eps')}"
    say(f"{data.name}: {summary}")
    return data


def _read(source: str, options: Options) -> tuple[Dataset, str | None]:
    from advlab.datasets.reading import reader

    if source != "-" and not Path(source).expanduser().exists():
        raise ValueError(f"{source} is neither a file nor a built-in data set ({', '.join(NAMES)})")
    reading = reader.examine_source(sys.stdin.buffer if source == "-" else source, options)
    if isinstance(question := reading.error, Doubt):
        raise ValueError(_worded(question))
    if reading.data is None:
        raise ValueError(f"{source}: {reading.error}")
    for notice in (*(doubt.noted(_flag) for doubt in reading.doubts), *reading.notices):
        say(f"note: {notice}")
    if notice := left_out_notice(reading.data, 12):
        known = {name: profile.kind for name, profile in reading.profiles.items()}
        fixable = [name for name in reading.data.left_out if known.get(name) != "ID"]
        cure = f" To let it see them and keep them from the attacker, use {_flag('fixed', fixable[:20])}"
        say(f"note: {notice}{cure * bool(fixable)}")
    return reading.data, reading.label


def _flag(option: str, value: object) -> str:
    name = option.replace("_", "-")
    if isinstance(value, bool):
        return f"--{name}" if value else f"--no-{name}"
    values = value if isinstance(value, list) else [value]
    return f"--{name} {shlex.join(map(str, values))}"


def _worded(question: Doubt) -> str:
    remedy = _REMEDIES.get(question.option, f"choose with --{question.option.replace('_', '-')}")
    return question.worded(remedy, f"use {_flag('leave_out', list(question.choices))}")
