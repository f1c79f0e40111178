"""The three transport solvers beside POT or, where POT has no such solver, beside NumPy and SciPy.

Run `python -m benchmarks.transport [NAME ...]`. It needs the `test` extra.
"""

import warnings
from collections.abc import Sequence

from sklearn.exceptions import ConvergenceWarning

from benchmarks.transport import equitable, multimarginal, semidiscrete

PARTS = {"multimarginal": multimarginal, "equitable": equitable, "semidiscrete": semidiscrete}


def main(names: Sequence[str] = tuple(PARTS)) -> None:
    with warnings.catch_warnings():
        # Some runs have a fixed length. The others are checked one by one.
        warnings.simplefilter("ignore", ConvergenceWarning)
        for name in names:
            PARTS[name].main()
