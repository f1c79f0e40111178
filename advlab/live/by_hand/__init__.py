"""By hand: a dozen points, their program and its solvers. All of the work is in the scripts of static/."""
