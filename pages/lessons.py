"""Guided lessons: predict, then see."""

from advlab.ui.sections import lessons

lessons.show()
