"""The list of lessons, and one step of a lesson, as the player takes them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, replace

from advlab.engine.work import Work
from advlab.live import assets
from advlab.live.by_hand import page as by_hand
from advlab.live.lessons.pictures import picture
from advlab.live.lessons.text import as_html
from advlab.live.view import Fields
from advlab.studies.lessons import measures
from advlab.studies.lessons.files import PLACEHOLDER, Lesson, LessonStep
from advlab.studies.sources import Sources

# Each kind of picture has a shadow root of its own, so that its styles stay in.
HTML = (
    '<div class="lessons"></div>'
    f'<template id="live-picture"><style>{assets.CSS}</style>{assets.HTML}</template>'
    f'<template id="by-hand-picture"><style>{by_hand.CSS}</style>{by_hand.HTML}</template>'
)
CSS = assets.read("lessons/static/*.css")


@dataclass(frozen=True)
class Place:
    """`step` counts from 1."""

    lesson: str
    step: int = 1
    revealed: bool = False

    @property
    def query(self) -> dict[str, str]:
        return {"lesson": self.lesson, "step": str(self.step)} | ({"show": "answer"} if self.revealed else {})


def places(lesson: Lesson) -> Iterator[Place]:
    for number, step in enumerate(lesson.steps, start=1):
        yield from (
            Place(lesson.name, number, revealed) for revealed in (False, True)[: 1 + bool(step.answer)]
        )


def contents(lessons: Mapping[str, Lesson], faults: Sequence[str]) -> Fields:
    cards = [
        {"name": name, "title": each.title, "summary": as_html(each.summary)}
        for name, each in lessons.items()
    ]
    return {"lessons": cards, "warnings": faults}


def screen(lessons: Mapping[str, Lesson], here: Place, work: Work) -> Fields:
    """What cannot be worked out, and each claim that fails, is among its `warnings`."""
    lesson = lessons[here.lesson]
    step, warnings = lesson.steps[here.step - 1], list[str]()
    fields: Fields = {
        "place": asdict(here),
        "title": lesson.title,
        "position": f"Lesson {list(lessons).index(here.lesson) + 1}, step {here.step} of {len(lesson.steps)}",
        "steps": len(lesson.steps),
        "text": as_html(step.text),
        "question": as_html(" ".join(step.question.split()), inline=True),
        "choices": [as_html(choice, inline=True) for choice in step.choices],
        **_ways(lessons, here),
    }
    try:
        if here.revealed:
            fields |= _answer(step, work, warnings)
        problem = measures.lesson_problem(step.controls, Sources(work.get))
        fields["picture"] = picture(step, problem, here.revealed, work)
    except ValueError as error:
        warnings.append(f"This step cannot be worked out: {error}")
    return fields | {"warnings": warnings, "slips": step.slips}


def _answer(step: LessonStep, work: Work, warnings: list[str]) -> Fields:
    values, texts = {}, {}
    for name, number in step.numbers.items():
        try:
            values[name], texts[name] = measures.compute(number, work)
        except ValueError as error:
            raise ValueError(f"number {name!r}: {error}") from None
    for claim in step.claims:
        if not claim.holds(values):
            found = ", ".join(
                f"{term} is {values[term]:.6g}" for term in claim.terms if isinstance(term, str)
            )
            warnings.append(f"The numbers contradict this step. It claims {claim.text}, but {found}.")
    answer = as_html(PLACEHOLDER.sub(lambda found: texts[found[1]], step.answer))
    return {"answer": answer, "correct": None if step.correct is None else step.choices.index(step.correct)}


def _ways(lessons: Mapping[str, Lesson], here: Place) -> Fields:
    """Where the two buttons lead. None is the list of lessons onward, and nowhere back."""
    names, own = list(lessons), list(places(lessons[here.lesson]))
    at, later = own.index(here), names[names.index(here.lesson) + 1 :]
    onward = own[at + 1] if at + 1 < len(own) else Place(later[0]) if later else None
    label = "Next step" if at + 1 < len(own) else "Next lesson" if later else "Finish"
    return {
        "label": "Reveal" if onward == replace(here, revealed=True) else label,
        "onward": onward and asdict(onward),
        "back": asdict(own[at - 1]) if at else None,
    }
