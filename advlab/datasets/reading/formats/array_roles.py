"""Which of a file's arrays hold the points, the labels and the weights."""

import math
import re
import zipfile
from collections.abc import Sequence

import numpy as np

from advlab.core import archives
from advlab.datasets.reading import vocabulary
from advlab.datasets.reading.options import Doubt, named, quoted
from advlab.datasets.reading.result import Reading

_POINTS = ("x", "images", "image", "imgs", "data", "features", "fea", "inputs")
_LABELS = ("y", "labels", "label", "target", "targets", "gnd", "classes", "class")
_TRAINING = re.compile(r"train|learn|^trn?\b", re.IGNORECASE)
_NAMED, _FITTING = 0, 1  # why two arrays are a pair

Shapes = dict[str, tuple[int, ...]]


def choose(
    archive: zipfile.ZipFile, wanted: str | None, reading: Reading
) -> tuple[str, str | None, str | None]:
    """The names of the points, the labels and the weights. Without labels, the first is a whole table."""
    options, names = reading.options, archives.array_names(archive)
    weighing = _called("weights" if options.weights is None else options.weights, names)
    shapes, faults = {}, []
    for name in names:
        try:
            shapes[name] = archives.array_shape(archive, name)
        except ValueError as fault:  # it matters only if the array is needed
            shapes[name] = ()
            faults.append(fault)
    shapes = {name: shape for name, shape in shapes.items() if name not in weighing}
    labels = _called(options.label, names)
    if ranks := _ranked_pairs(archive, shapes, labels):
        for option, given, found in (
            ("label", options.label, labels),
            ("weights", options.weights, weighing),
        ):
            if given is not None and not found:
                raise Doubt(f"the file has no array {quoted(given)}; it has {named(names)}", option)
        points, label = _best_pair(ranks, labels, wanted, reading)
        beside = [name for name in weighing if name.rpartition(".")[0] == points.rpartition(".")[0]]
        weights = next(iter(beside or (weighing if options.weights or len(weighing) == 1 else ())), None)
    elif faults:
        raise faults[0]
    elif matrices := [name for name, shape in shapes.items() if len(shape) == 2 and min(shape) > 1]:
        points, label, weights = choose_part(matrices, wanted, "array", reading), None, None
    else:
        have = named(names) or "none"
        raise ValueError(f"the file needs the arrays X and y, or images and labels, but this one has {have}")
    reading.note("Arrays left out", [quoted(name) for name in names if name not in (points, label, weights)])
    return points, label, weights


def choose_part(names: Sequence[str], wanted: str | None, kind: str, reading: Reading) -> str:
    """The `wanted` one of the parts of a data set, or else the one for training."""
    training = [name for name in names if _TRAINING.search(name) or len(names) == 1]
    if wanted is not None and wanted in names:
        return wanted
    if not training or (wanted is not None and len(names) > 1):
        raise Doubt(f"the {kind}s {named(names)} could each hold the points", "sheet", choices=names)
    others = [name for name in names if name != training[0]]
    reading.doubt(f"The {kind} {quoted(training[0])} was read, and not {{}}.", "sheet", others)
    return training[0]


def _called(wanted: object, names: Sequence[str]) -> list[str]:
    """The array of that name, or else the fields of that name, or those of the struct of that name."""
    return [name for name in names if name == str(wanted)] or [
        n for n in names if str(wanted) in n.split(".")
    ]


def _parts(name: str, words: Sequence[str]) -> dict[str, int]:
    """What is left of a name without one of the `words`, as "val" is of Xval, with that word's place."""
    key = vocabulary.letters(name)
    return {
        key[: match.start()] + key[match.end() :]: place
        for place, word in reversed(list(enumerate(words)))
        for match in re.finditer(word, key)
    }


def _ranked_pairs(
    archive: zipfile.ZipFile, shapes: Shapes, labels: Sequence[str]
) -> dict[tuple[str, str], tuple]:
    """The arrays that could be points and their labels. The lower its rank, the likelier a pair."""
    vectors = {name for name, shape in shapes.items() if shape and max(shape) == math.prod(shape)}
    of_points = {name: _parts(name, _POINTS) for name in shapes}
    ranks: dict[tuple[str, str], tuple] = {}
    for y in shapes:
        of_labels = _parts(y, _LABELS)
        classlike = y in labels or (y in vectors and _could_be_classes(archive, y))
        field = y.rpartition(".")[2]
        is_named = "" in _parts(field, _LABELS) or vocabulary.is_likely_label_name(field)
        for X in shapes if of_labels or classlike else ():
            fits = bool(shapes[X]) and bool({shapes[X][0], shapes[X][-1]} & {*shapes[y]})
            shared = min(of_points[X].keys() & of_labels.keys(), key=len, default=None)
            if y != X and shared is not None and (fits or not shared or vocabulary.part_name(shared)):
                words = of_points[X][shared], of_labels[shared], X, y.swapcase()
                ranks[X, y] = _NAMED, _lateness(shared), X in vectors, *words
            elif y != X and classlike and fits and (X not in vectors or "" in of_points[X]):
                together = _kinship(X, y) + any(part and part in y.casefold() for part in of_points[X])
                ranks[X, y] = _FITTING, -together, "" not in of_points[X], _lateness(X), not is_named
    return dict(sorted(ranks.items(), key=lambda item: item[1]))


def _kinship(first: str, second: str) -> int:
    """What both names hold tells their part, as in emb_test and kind_test, or Ptest and Ttest."""
    words = {*re.split(r"[\W_]", first)} & {*re.split(r"[\W_]", second)}
    return len(words) + (first[-3:] == second[-3:])


def _lateness(part: str) -> int:
    return 0 if not part else 1 if _TRAINING.search(part) else 3 if re.search("(?i)test|val", part) else 2


def _could_be_classes(archive: zipfile.ZipFile, name: str) -> bool:
    values = archives.read_array(archive, name).ravel()[:5000]
    if vocabulary.is_split_name(name) or len(values) < 2:
        return False
    if vocabulary.is_id_name(name.removesuffix("s")) and not vocabulary.is_label_name(name):
        return False
    distinct = len(np.unique(values))
    if values.dtype.kind in "US" and distinct == len(values):  # such as the names of the columns
        return False
    return len(values) < 8 or distinct <= 0.6 * len(values)


def _best_pair(
    ranks: dict[tuple[str, str], tuple], labels: Sequence[str], wanted: str | None, reading: Reading
) -> tuple[str, str]:
    arrays = list(dict.fromkeys(X for X, _ in ranks))
    points = _called(wanted, arrays) or arrays
    pairs = [(X, y) for X, y in ranks if X in points and (y in labels or not labels)]
    if not pairs:
        raise Doubt(f"no array of points has one row for each label in {named(labels)}", "label")
    X, y = best = pairs[0]
    rivals = [pair for pair in pairs[1:] if ranks[pair][0] == ranks[best][0]]
    other_labels = list(dict.fromkeys(label for _, label in rivals if label != y))
    other_points = [name for name, label in rivals if label == y and ranks[name, y][1] == ranks[best][1]]
    if tied := [pair for pair in rivals if ranks[pair] == ranks[best]]:
        option, what, first, others = (
            ("label", "classes", y, other_labels) if tied[0][1] != y else ("sheet", "points", X, other_points)
        )
        raise Doubt(
            f"the arrays {named([first, *others])} could each hold the {what}",
            option,
            choices=[first, *others],
        )
    guess = f"The array {quoted(X)} was read as points, and {quoted(y)} as labels."
    reading.doubt(f"{guess} The labels could also be {{}}.", "label", other_labels)
    reading.doubt(f"{guess} The points could also be {{}}.", "sheet", other_points)
    if not rivals and (ranks[best][0] == _FITTING or labels):
        reading.note(guess)
    return best
