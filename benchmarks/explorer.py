"""The size of the explorer file, and the time to make it, with the defaults. It takes up to three minutes."""

import time

import advlab
from advlab.adversarial.refinements.effort import compile_least_effort
from benchmarks.measuring import duration, header, row

CASES = (("gaussians", 30), ("iris", 50), ("mnist", 100))


def main() -> None:
    compile_least_effort()
    header("Data", "Size", "Time to make", "Holds", "Left out")
    for name, per_class in CASES:
        data, began = advlab.datasets.load(name, per_class=per_class), time.perf_counter()
        made = advlab.explorer(data)
        seconds, missing = time.perf_counter() - began, [note for note in made.notes if "Left out" in note]
        row(f"{name}-{per_class}", made.size, duration(seconds), made.summary, " ".join(missing))
