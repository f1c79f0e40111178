"""Writes samples/ with the release whose promises the tests hold us to, which is e7a316f.

    PYTHONPATH=a/checkout/of/the/release python tests/promises/record.py

Never run it with later code: the samples stand for what users already have.
"""

import argparse
import contextlib
import dataclasses
import inspect
import json
import os
import pickle
import pkgutil
from pathlib import Path
from unittest import mock

import numpy as np

import advlab
from advlab.cli import main

SAMPLES = Path(__file__).with_name("samples")
LATER = SAMPLES / "69c3cd6"

# What the docs name in modules that have no `__all__`.
DOCUMENTED = {
    "adversarial.analysis": "mass_by_order class_sets confusion truncation_bound lossless_order",
    "plots.attack": "attack_figure",
    "plots.barycenter": "data_figure barycenter_figure atom_figure",
    "plots.classes": "confusion_figure class_sets_figure",
    "plots.curve": "risk_curve",
    "plots.gallery": "gallery_figure",
    "plots.interactions": "counts_figure mass_figure",
    "plots.projection": "project",
    "plots.solvers": "comparison_figure run_time_figure marginals_figure moves_figure",
    "plots.truncation": "truncation_figure orders_figure",
}


def arguments(function):
    """Name, kind and default of each argument."""
    return [
        [each.name, each.kind.name, None if each.default is each.empty else repr(each.default)]
        for each in inspect.signature(function).parameters.values()
    ]


def describe(thing):
    if not inspect.isclass(thing):
        return {"arguments": arguments(thing)}
    if issubclass(thing, BaseException):
        return {"bases": [base.__name__ for base in thing.__mro__ if base.__module__ == "builtins"]}
    fields = [field.name for field in dataclasses.fields(thing)] if dataclasses.is_dataclass(thing) else []
    members = sorted(name for name in {*fields, *dir(thing)} if not name.startswith("_"))
    return {"arguments": arguments(thing), "members": members}


def public_names():
    names = [f"advlab.{module}.{name}" for module, some in DOCUMENTED.items() for name in some.split()]
    for package in (advlab, advlab.datasets, advlab.equitable, advlab.multimarginal, advlab.semidiscrete):
        names += [f"{package.__name__}.{name}" for name in package.__all__]
    found = {name: pkgutil.resolve_name(name) for name in names if not name.endswith(".plots")}
    found = {name: thing for name, thing in found.items() if not inspect.ismodule(thing)}
    for name, thing in list(found.items()):
        if inspect.isclass(thing):
            for method, function in vars(thing).items():
                if inspect.isfunction(function) and not method.startswith("_"):
                    found[f"{name}.{method}"] = function
    described = {name: describe(thing) for name, thing in sorted(found.items())}
    # The rest of its members are scikit-learn's, and vary with that library's version.
    described["advlab.RobustClassifier"]["members"] = ["fit", "get_params", "predict", "score", "set_params"]
    return described


def flags():
    """Each flag of each command, as `advlab` hands them to argparse."""
    with (
        mock.patch.object(
            argparse.ArgumentParser, "parse_args", autospec=True, side_effect=SystemExit
        ) as spy,
        contextlib.suppress(SystemExit),
    ):
        main([])
    parsers, found = [("advlab", spy.call_args.args[0])], {}
    for command, parser in parsers:
        for action in parser._actions:
            if isinstance(action, argparse._SubParsersAction):
                parsers += [(f"{command} {name}", each) for name, each in action.choices.items()]
                continue
            for flag in action.option_strings or [action.dest.upper()]:
                found[f"{command} {flag}"] = {
                    "values": action.nargs,
                    "choices": list(action.choices or ()),
                    "default": action.default,
                    "required": action.required,
                }
    return found


def stored_objects():
    """Objects as a user would have pickled them, and beside them what they answered then."""
    data = advlab.datasets.load("iris", per_class=8, seed=1)
    queries = data.X + np.random.default_rng(0).normal(scale=0.5, size=data.X.shape)
    objects, answers = {"dataset": data, "entry": advlab.datasets.catalogue()["iris"]}, {"queries": queries}
    for norm in ("l2", "linf"):
        model = advlab.RobustClassifier(0.8, norm).fit(data.X, np.array(data.class_names)[data.y])
        objects[f"classifier {norm}"] = model
        answers[f"probabilities {norm}"] = model.predict_proba(queries)
        answers[f"labels {norm}"] = model.predict(queries)
        for method in ("lp", "sinkhorn"):
            solution = advlab.solve(data.X, data.y, 1.7, norm=norm, method=method)
            objects[f"solution {norm} {method}"] = solution
            answers[f"centers {norm} {method}"] = dataclasses.replace(solution).centers  # caches on a copy
    objects["step"] = solution.history[-1]
    objects["interactions"] = advlab.list_interactions(data.X, data.y, 1.7)
    cost = np.random.default_rng(0).random((2, 3, 4))
    objects["multimarginal"] = advlab.multimarginal.solve(cost, [np.ones(size) for size in cost.shape])
    objects["barycenter"] = advlab.multimarginal.barycenter([[0, 1], [10, 13]], weights=[3, 1])
    objects["equitable"] = advlab.equitable.solve(cost, np.ones(3), np.ones(4))
    for regularizer in (None, "entropic", "chi2"):
        result = advlab.semidiscrete.solve(
            np.random.Generator.random, [[0], [1]], [0.25, 0.75], regularizer, steps=2000
        )
        objects[f"semidiscrete {regularizer}"] = result
        answers[f"assigned {regularizer}"] = result.assign(np.linspace(0, 1, 9)[:, None])
    return objects, answers | fields_of(objects)


def fields_of(objects):
    answers = {}
    for name, thing in objects.items():
        for field in getattr(thing, "_fields", None) or getattr(thing, "__slots__", None) or vars(thing):
            value = getattr(thing, field)
            if not field.startswith("_") and isinstance(value, np.ndarray | float | int | str):
                answers[f"{name}.{field}"] = value
    return answers


def none_as_a_class():
    """The release took None for a label like any other."""
    solution = advlab.solve([[0, 0], [1, 0], [0.5, 0.8], [9, 9]], ["a", None, "b", None], 0.6)
    advlab.save(solution, SAMPLES / "none-label.npz")
    (SAMPLES / "none-label.pickle").write_bytes(pickle.dumps(solution))


def fetch_made_up_images():
    """Through the release's own `fetch`, with 20 stripes in place of the download."""
    from advlab.datasets import downloads

    pixels = np.zeros((20, 28, 28), np.uint8)
    pixels[np.arange(20), np.arange(20)] = 255
    with (
        mock.patch.dict(os.environ, ADVLAB_DATA=str(SAMPLES)),
        mock.patch.object(downloads, "_download", return_value=(pixels, np.arange(20, dtype=np.uint8) % 10)),
    ):
        advlab.datasets.fetch("mnist", force=True)
    (SAMPLES / "mnist_test.npz").unlink()


def drawing_link():
    from advlab.ui.drawing import encode

    return f"/?data=draw&eps=0.5&points={encode([(0.1, -2, 0), (1.1, -2, 3), (40, 7.5, 9), (-6, 1e6, 0)])}"


def write_table(path, table):
    rows = ",\n".join(f"{json.dumps(key)}: {json.dumps(value)}" for key, value in table.items())
    path.write_text(f"{{\n{rows}\n}}\n")


if __name__ == "__main__":
    write_table(SAMPLES / "names.json", public_names())
    write_table(SAMPLES / "flags.json", flags())
    objects, answers = stored_objects()
    # One pickle each, so that a class that has gone fails its own test only.
    pickles = {name: pickle.dumps(thing) for name, thing in objects.items()}
    (SAMPLES / "objects.pickle").write_bytes(pickle.dumps(pickles))
    np.savez_compressed(SAMPLES / "answers.npz", **answers)
    none_as_a_class()
    fetch_made_up_images()
    (SAMPLES / "drawing-link.txt").write_text(drawing_link() + "\n")
