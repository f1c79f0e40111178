"""A dozen points: their linear program, a student's own proof, and both solvers step by step."""

from advlab.ui.sections import by_hand

by_hand.show()
