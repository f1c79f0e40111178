"""Writes samples/69c3cd6/ with that release: its names and flags, and what is new in what it stores.

    PYTHONPATH=a/checkout/of/the/release python tests/promises/record_69c3cd6.py

Never run it with later code: the samples stand for what users already have.
"""

import pickle
import shutil
from pathlib import Path

import numpy as np
import record

import advlab


def stored_objects():
    data = advlab.datasets.load("iris", per_class=8, seed=1)
    single, iris = data.X.astype(np.float32), advlab.datasets.load("iris")
    objects = {
        "cross-entropy": advlab.cross_entropy(data.X, data.y, 1.7),
        "least effort": advlab.least_effort(advlab.solve(data.X, data.y, 1.7)),
        "float32 solution": advlab.solve(iris.X.astype(np.float32), iris.y, 0.2, norm="linf"),
        "float32 cross-entropy": advlab.cross_entropy(iris.X.astype(np.float32), iris.y, 0.2, "linf"),
        "float32 eps": advlab.solve(iris.X, iris.y, np.float32(0.35), norm="linf"),
    }
    for name, thing in objects.items():
        advlab.save(thing, record.LATER / f"{name.replace(' ', '-')}.npz")
    objects["float32 classifier"] = model = advlab.RobustClassifier(np.float32(0.7), "linf").fit(
        single, data.y
    )
    objects["float32 interactions"] = advlab.list_interactions(single, data.y, np.float32(0.7), norm="linf")
    objects["file"] = advlab.datasets.read(Path(advlab.__file__).parents[1] / "data" / "iris.csv")
    objects["explorer"] = advlab.explorer(advlab.datasets.load("two-points"), eps_values=[1])
    answers = {"probabilities": model.predict_proba(iris.X.astype(np.float32))}
    answers["counts"] = list(objects["float32 interactions"].counts(np.float32(0.7)).values())
    return objects, answers | record.fields_of(objects)


if __name__ == "__main__":
    record.LATER.mkdir()
    record.write_table(record.LATER / "names.json", record.public_names())
    record.write_table(record.LATER / "flags.json", record.flags())
    objects, answers = stored_objects()
    pickles = {name: pickle.dumps(thing) for name, thing in objects.items()}
    (record.LATER / "objects.pickle").write_bytes(pickle.dumps(pickles))
    np.savez_compressed(record.LATER / "answers.npz", **answers)
    shutil.copy(
        Path(advlab.__file__).parents[1] / "data/lessons/9-weak-attacks.toml", record.LATER / "lesson.toml"
    )
