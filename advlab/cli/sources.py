"""The data set that the flags of `advlab bound` describe."""

import shlex
import sys
from argparse import Namespace
from dataclasses import asdict
from pathlib import Path
from typing import Any

from advlab import datasets
from advlab.adversarial.separation import dominance_notice
from advlab.cli.terminal import say, status
from advlab.core.files import user_path, writable_path
from advlab.datasets import Dataset
from advlab.datasets.entries import NAMES
from advlab.datasets.reading.assembly import named_amounts
from advlab.datasets.reading.options import Doubt, Options, counted, quoted
from advlab.datasets.reading.reach import left_out_notice, meaning, uniqueness_notice, with_reach
from advlab.datasets.scaling import EPS_UNITS, rescale

_FOR_ANY_SOURCE = ("scaling", "reach", "fixed")
_MOST_NAMES, _LAST_NAMES = 40, 5


def load(arguments: Namespace) -> Dataset:
    """Also says on stderr what was understood, what was left out, and that the solver comes next."""
    from_file = arguments.source not in NAMES
    try:
        data, label = (_read if from_file else _built_in)(arguments, Options.among(vars(arguments)))
    except Doubt as question:
        raise ValueError(question.worded(_flag)) from None
    sizes = zip((*data.X.shape, len(data.classes)), ("point", "feature", "class"), strict=True)
    summary = ", ".join(counted(*size) for size in sizes)
    summary += f" in column {quoted(label, 100)}" if label else ""
    summary += "" if data.weights is None else ", weighted"
    if data.reach is not None:
        summary += f"; eps 1 means {meaning(data, 1, arguments.norm)}"
    elif arguments.scaling != "none":
        summary += f"; {EPS_UNITS[arguments.scaling].replace('ε', 'eps')}"
    say(f"{data.name}: {summary}")
    if from_file and data.image_shape is None:
        names = list(data.feature_names)
        if len(names) > _MOST_NAMES:  # both ends stay, since that is where an ID or an outcome stands
            names[_MOST_NAMES - _LAST_NAMES : -_LAST_NAMES] = [f"({len(names) - _MOST_NAMES:,} more)"]
        say(f"features: {', '.join(names)}")
    if notice := dominance_notice(data.X, data.y, data.feature_names, arguments.norm, data.reach):
        say(f"note: {notice} Use {'--leave-out or ' * from_file}--scaling standardise.")
    status.show("Starting the solver. The first run compiles it, which takes a while.")
    return data


def output_path(name: str, source: str) -> Path:
    """Checked before the work begins."""
    path = writable_path(name)
    if (
        source not in NAMES
        and path.is_file()
        and user_path(source).exists()
        and path.samefile(user_path(source))
    ):
        raise ValueError(f"cannot save to {path}: it is the data's own file")
    return path


def _choice(arguments: Namespace) -> dict[str, Any]:
    return {"classes": arguments.classes, "per_class": arguments.per_class, "seed": arguments.seed}


def _built_in(arguments: Namespace, options: Options) -> tuple[Dataset, None]:
    for name, default in asdict(Options()).items():
        if name not in _FOR_ANY_SOURCE and getattr(options, name) != default:
            raise ValueError(f"{_flag(name)} applies to files, and {arguments.source} is a built-in data set")
    data = datasets.load(arguments.source, spread=arguments.spread, **_choice(arguments))
    data = with_reach(rescale(data, arguments.scaling), named_amounts(data.feature_names, options))
    if notice := uniqueness_notice(data):
        say(f"note: {notice}")
    return data, None


def _read(arguments: Namespace, options: Options) -> tuple[Dataset, str | None]:
    from advlab.datasets.reading import reader

    source = arguments.source
    if arguments.spread is not None:
        raise ValueError("--spread applies to generated data sets, not to files")
    if source != "-" and not user_path(source).exists():
        raise ValueError(f"{source} is neither a file nor a built-in data set ({', '.join(NAMES)})")
    reading = reader.examine_source(sys.stdin.buffer if source == "-" else source, options)
    if reading.data is None:
        raise reading.error if isinstance(reading.error, Doubt) else ValueError(f"{source}: {reading.error}")
    for notice in (*(doubt.worded(_flag, recorded=True) for doubt in reading.doubts), *reading.notices):
        say(f"note: {notice}")
    if notice := left_out_notice(reading.data, 12):
        known = {name: profile.kind for name, profile in reading.profiles.items()}
        fixable = [name for name in reading.data.left_out if known.get(name) != "ID"]
        cure = f" To let it see them and keep them from the attacker, use {_flag('fixed', fixable[:20])}"
        say(f"note: {notice}{cure * bool(fixable)}")
    return datasets.subset(reading.data, **_choice(arguments)), reading.label


def _flag(option: str, value: object = None) -> str:
    name = option.replace("_", "-")
    if value is None or isinstance(value, bool):
        return f"--no-{name}" if value is False else f"--{name}"
    values = value if isinstance(value, list) else [value]
    return f"--{name} {shlex.join(map(str, values))}"
