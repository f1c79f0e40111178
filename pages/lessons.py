"""Guided lessons: predict, then see."""

from advlab.studies.lessons import files
from advlab.ui.sections.lessons import place, screens

lessons, faults = files.find_lessons()
if here := place.from_url(lessons):
    screens.step(lessons, here)
else:
    screens.contents(lessons, faults)
