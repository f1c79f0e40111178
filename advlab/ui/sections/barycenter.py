"""The Barycenter page's tables to download."""

import numpy as np
import pandas as pd

from advlab.adversarial import analysis
from advlab.adversarial.solution import Solution
from advlab.plots import classes
from advlab.plots.common.meetings import class_positions
from advlab.studies.problem import Settings


def groups_table(problem: Settings, solution: Solution) -> pd.DataFrame:
    """Every group, the largest groups first."""
    positions, names = class_positions(problem.data).tolist(), problem.data.class_names
    members = (sorted(positions[row] for row in group if row >= 0) for group in solution.groups.tolist())
    table = pd.DataFrame(
        {
            "group": np.arange(1, len(solution.masses) + 1),
            "order": analysis.group_orders(solution),
            "mass": solution.masses,
            "classes": [" + ".join(names[k] for k in group) for group in members],
        }
    )
    return table.sort_values(["order", "mass"], ascending=False, kind="stable", ignore_index=True)


def confusion_table(problem: Settings, solution: Solution) -> pd.DataFrame:
    """A row for each cell of the page's table that is not empty."""
    masses, names = analysis.confusion(solution, problem.data.classes), np.array(problem.data.class_names)
    true, guess = np.nonzero(masses)
    return pd.DataFrame(
        {
            "true class": names[true],
            "taken for": names[guess],
            "share of the true class": masses[true, guess] / masses.sum(axis=1)[true],
            "share of all the data": masses[true, guess],
        }
    )


def sets_table(problem: Settings, solution: Solution) -> pd.DataFrame:
    ranked = classes.ranked_sets(problem.data, solution)
    names = [" + ".join(problem.data.class_names[k] for k in members) for members in ranked]
    return pd.DataFrame({"classes": names, "error": list(ranked.values())})


TABLES = {"groups": groups_table, "confusion": confusion_table, "sets": sets_table}
