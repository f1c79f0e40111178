"""The few lines of Python that reproduce a result. Every value goes in through `repr`, so text stays text."""

import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any

from advlab.datasets import Dataset
from advlab.datasets.reading.options import Options

_LINE = 100
_REPORT = """
def report(index, point):
    print(f"eps {point.eps:g}: risk {point.risk}, gap {point.gap:.2g}", flush=True)
"""


def call(target: str, function: str, *arguments: str, **keywords: Any) -> str:
    """An assignment of a call. `arguments` are code; `keywords` are values, left out if they are None."""
    parts = [*arguments, *(f"{name}={value!r}" for name, value in keywords.items() if value is not None)]
    line = f"{target} = {function}({', '.join(parts)})"
    if len(line) <= _LINE:
        return line
    return "\n".join([f"{target} = {function}(", *(f"    {part}," for part in parts), ")"])


def loading(name: str, **choice: Any) -> str:
    return call("data", "advlab.datasets.load", repr(name), **choice)


def reading(name: str, options: Options, **choice: Any) -> str:
    defaults = asdict(Options())
    given = {key: value for key, value in asdict(options).items() if value != defaults[key]}
    given |= {"reach": dict(options.reach)} if options.reach else {}
    code = call("data", "advlab.datasets.read", repr(name), **given)
    if any(value is not None for value in choice.values()):
        code += "\n" + call("data", "advlab.datasets.subset", "data", **choice)
    return code


def listing(data: Dataset) -> str:
    """The points themselves, for data that has no other source."""
    arrays = [
        f"{name} = np.array({_wrapped(array.tolist())})" for name, array in (("X", data.X), ("y", data.y))
    ]
    names = {name: getattr(data, name) for name in ("classes", "class_names", "class_slots", "feature_names")}
    return "\n".join([*arrays, call("data", "advlab.datasets.Dataset", repr(data.name), "X", "y", **names)])


def script(
    data_code: str,
    problem: tuple[float, str, int | None],
    curves: Mapping[int | None, Sequence[float]],
    *,
    weighted: bool = False,
    reach: Sequence[float] | None = None,
    time_limit: float | None = None,
    effort_limit: float | None = None,
    curve_limit: float | None = None,
    extra: str | None = None,
) -> str:
    """`problem` is ε, the norm and the order. `curves` gives the values of ε for each order.

    The limits are seconds for each solve. A curve can take long, so it prints each value as it comes.
    """
    eps, norm, order = problem
    weights = ["weights=data.weights"] if weighted else []
    weights += [] if reach is None else [f"reach={list(reach)}"]
    imports = "import numpy as np\n\nimport advlab" if data_code.startswith("X = np.") else "import advlab"
    options = {"eps": eps, "norm": norm, "order": order, "time_limit": time_limit}
    blocks = [
        imports,
        f"{data_code}\n{call('solution', 'advlab.solve', 'data.X', 'data.y', *weights, **options)}\n"
        f"{call('solution', 'advlab.least_effort', 'solution', time_limit=effort_limit)}\n"
        "print(solution.risk, solution.gap, flush=True)",
        *([_REPORT] if curves else []),
    ]
    previous = None
    for curve_order, budgets in curves.items():
        name = "curve" if len(curves) == 1 else f"curve_{curve_order or 'untruncated'}"
        options = {"norm": norm, "order": curve_order, "time_limit": curve_limit}
        sweep = call(
            name, "advlab.sweep", "data.X", "data.y", "budgets", *weights, "on_result=report", **options
        )
        kind = f"order {curve_order}" if curve_order else "untruncated"
        each = f", for up to {curve_limit:g} s each" if curve_limit else ""
        notice = f'print(f"The curve, {kind}: {{len(budgets)}} budgets{each}. Ctrl+C stops it.", flush=True)'
        values = "" if budgets == previous else f"budgets = {_wrapped(list(budgets))}\n"
        blocks.append(f"{values}{notice}\n{sweep}")
        previous = budgets
    return "\n\n".join([*blocks, *([extra.strip()] if extra else [])]) + "\n"


def _wrapped(numbers: list[Any]) -> str:
    text = repr(numbers)
    if len(text) <= _LINE - 20:
        return text
    return (
        "[\n"
        + textwrap.fill(
            text[1:-1], _LINE, initial_indent="    ", subsequent_indent="    ", break_on_hyphens=False
        )
        + "\n]"
    )
