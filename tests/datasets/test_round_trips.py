"""Random tables, saved with a random mix of people's habits, must come back exactly."""

import gzip
import random

import numpy as np
import pytest

from tests.datasets.files import WORDS, quote, read, workbook

LABELS = [
    [0, 1],
    [-1, 1],
    [1, 2, 3, 5, 7],
    list(range(30)),
    ["setosa", "versicolor", "virginica"],
    ["class 1", "class 2", "class 3"],
    ["a, b", "c; d", 'say "e"', "f|g"],
    ["<b>x</b>", "=1+1", "**y**", "#3"],
    ["😀", "बिल्ली", "แมว"],
    ["True", "False"],
    ["007", "010"],
]


def random_table(rng, labels):
    rows, width = len(labels) * rng.randint(2, 8), rng.randint(1, 6)
    y = [labels[row % len(labels)] for row in range(rows)]
    rng.shuffle(y)
    columns = []
    for _ in range(width):
        size, digits = rng.choice([(1, 4), (10, 1), (1e4, 2), (1e-7, 12), (1, 17), (1e18, 0)])
        columns.append([round(rng.gauss(0, size), digits) for _ in range(rows)])
        columns[-1][rng.randrange(rows)] = 0.25 * min(size, 1)  # so that no feature looks like class numbers
    return np.array(columns).T, y


def arrange(rng, X, y, number):
    """The rows of a file, and the feature names if it has a header."""
    label_first, with_id, with_header = (rng.random() < chance for chance in (0.5, 0.3, 0.7))
    names = [f"size {k}" for k in range(X.shape[1])]
    rows = [[*map(number, row)] for row in X.tolist()]
    label_name = rng.choice(["label", "Species", "what"])
    rows = [
        [label, *row] if label_first else [*row, label]
        for row, label in zip([names, *rows], [label_name, *y], strict=True)
    ]
    if with_id and len(y) >= 8:
        rows = [
            [number_or_name, *row]
            for number_or_name, row in zip(
                [rng.choice(["", "Id", "Nr."]), *range(1, len(y) + 1)], rows, strict=True
            )
        ]
    width = len(rows[0])
    rows = rows if with_header else rows[1:]
    for _ in range(rng.choice([0, 0, 3])):
        rows.insert(rng.randint(0, len(rows)), rng.choice([[], [""] * width]))
    if rng.random() < 0.3:
        rows = [["Measurements of spring"], *rng.choice([[], [[]]]), *rows]
    if rng.random() < 0.3:
        rows = [row + [""] * (width + 2 - len(row)) for row in rows]
    return rows, tuple(names) if with_header else None


def as_text(rng, X, y):
    delimiter = rng.choice(",;\t|")
    mark = "," if delimiter in ";\t" and rng.random() < 0.5 else "."
    rows, names = arrange(rng, X, y, lambda value: repr(value).replace(".", mark))
    quote_all, padding = rng.random() < 0.3, rng.choice(["", "", " ", "   "])

    def cell(value):
        text = str(value)
        return padding + (quote(text) if quote_all or delimiter in text or '"' in text else text) + padding

    end = rng.choice(["\n", "\r\n", "\r"])
    return end.join(delimiter.join(map(cell, row)) for row in rows) + rng.choice(["", end, end * 3]), names


def check(content, X, y, names):
    data, _ = read(content)
    np.testing.assert_array_equal(data.X, X)
    assert data.y.tolist() == y
    assert data.classes == tuple(sorted(set(y)))
    assert names is None or data.feature_names == names


@pytest.mark.parametrize("batch", range(10))
def test_text_in_unicode(batch):
    for seed in range(60 * batch, 60 * batch + 60):
        rng = random.Random(seed)
        X, y = random_table(rng, rng.choice(LABELS))
        text, names = as_text(rng, X, y)
        content = text.encode(
            rng.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32"])
        )
        check(gzip.compress(content) if seed % 10 == 0 else content, X, y, names)


@pytest.mark.parametrize(("page", "words"), [(page, words) for page, sets in WORDS.items() for words in sets])
def test_text_in_a_windows_code_page(page, words):
    for seed in range(4):
        rng = random.Random(seed)
        X, y = random_table(rng, words)
        text, names = as_text(rng, X, y)
        check(text.encode(page), X, y, names)


def test_workbooks():
    for seed in range(40):
        rng = random.Random(seed)
        X, y = random_table(rng, rng.choice([labels for labels in LABELS if "=1+1" not in labels]))
        X = np.array([[float(f"{value:.15g}") for value in row] for row in X])  # a workbook keeps no more
        rows, names = arrange(rng, X, y, rng.choice([float, repr]))
        check(workbook(Data=rows), X, y, names)
