"""The list of lessons, and one step of a lesson."""

from dataclasses import replace

import streamlit as st

from advlab.studies.lessons import measures
from advlab.studies.lessons.files import PLACEHOLDER, Lesson, LessonStep
from advlab.ui import STATIC, page_work
from advlab.ui.components import widgets
from advlab.ui.components.widgets import markdown_text
from advlab.ui.sections.lessons import pictures, place
from advlab.ui.sections.lessons.place import Place

_STYLE = STATIC / "lesson.css"
_CARDS_A_ROW = 3
_LAST = "lesson_last"


def contents(lessons: dict[str, Lesson], faults: list[str]) -> None:
    widgets.page_header(
        "Lessons",
        "An attacker may move every data point a little, by at most **ε**. How much error can that force on "
        "*any* classifier? Each step shows an example, asks what you expect, and then works it out.",
    )
    for fault in faults:
        st.warning(markdown_text(fault))
    last: Place | None = st.session_state.get(_LAST)
    for k, lesson in enumerate(lessons.values()):
        if k % _CARDS_A_ROW == 0:
            columns = st.columns(_CARDS_A_ROW)
        with columns[k % _CARDS_A_ROW].container(border=True, height="stretch"):
            st.subheader(f"{k + 1}\\. {markdown_text(lesson.title)}", anchor=False)
            st.container(height="stretch").markdown(lesson.summary)
            begun = last is not None and last.lesson == lesson.name
            st.button(
                f"{'Resume' if begun else 'Start'} lesson {k + 1}",
                type="primary" if begun or (k == 0 and last is None) else "secondary",
                help=f"{_steps(len(lesson.steps))}. A lesson sets the data and ε on the other pages too.",
                on_click=place.go,
                args=(last if begun else Place(lesson.name),),
            )


def step(lessons: dict[str, Lesson], here: Place) -> None:
    lesson = lessons[here.lesson]
    current = lesson.steps[here.step - 1]
    st.session_state[_LAST] = here
    place.set_controls(here, current)
    st.html(_STYLE)
    words, picture = st.columns([28, 72], gap="medium")
    with words:
        _navigation(lessons, here)
        st.header(markdown_text(lesson.title), anchor=False)
        body, onward = st.container(key="lesson_body"), st.container()
    try:
        with body:
            st.markdown(current.text)
            st.markdown(f"**{' '.join(current.question.split())}**")
            (_answer if here.revealed else _question)(current, here)
        with picture:
            (pictures.answer if here.revealed else pictures.question)(current)
    except ValueError as error:
        body.warning(f"This step cannot be worked out: {markdown_text(error)}")
    with onward:
        _onward(lessons, here)


def _navigation(lessons: dict[str, Lesson], here: Place) -> None:
    number, count = list(lessons).index(here.lesson) + 1, len(lessons[here.lesson].steps)
    with st.container(horizontal=True, vertical_alignment="center", horizontal_alignment="distribute"):
        st.caption(f"Lesson {number}, step {here.step} of {count}", width="content")
        st.button("All lessons", type="tertiary", help="Back to the list.", on_click=place.go, args=(None,))


def _question(current: LessonStep, here: Place) -> None:
    if current.choices:
        key, guess = f"lesson_choice_{here.lesson}_{here.step}", _guess(current, here)
        st.radio(
            "Your prediction",
            current.choices,
            index=None if guess is None else current.choices.index(guess),
            key=key,
            help="Nothing is marked or sent anywhere. You can also reveal the answer without choosing.",
            on_change=lambda: _guesses().update({(here.lesson, here.step): st.session_state[key]}),
        )


def _answer(current: LessonStep, here: Place) -> None:
    values, texts = {}, {}
    for name, number in current.numbers.items():
        try:
            with page_work.start(measures.SECONDS) as work:
                values[name], texts[name] = measures.compute(number, work)
        except ValueError as error:
            raise ValueError(f"number {name!r}: {error}") from None
    if current.correct is not None:
        guess, answer = _guess(current, here), f"Answer: **{current.correct}**"
        if guess == current.correct:
            st.success(f"{answer}  \nYou predicted it.")
        else:
            st.info(answer + ("" if guess is None else f"  \nYou predicted: {guess}"))
    st.markdown(PLACEHOLDER.sub(lambda found: texts[found[1]], current.answer))
    for claim in current.claims:
        if not claim.holds(values):
            found = ", ".join(
                f"{term} is {values[term]:.6g}" for term in claim.terms if isinstance(term, str)
            )
            st.warning(
                markdown_text(f"The numbers contradict this step. It claims {claim.text}, but {found}.")
            )


def _onward(lessons: dict[str, Lesson], here: Place) -> None:
    names = list(lessons)
    later = names[names.index(here.lesson) + 1 :]
    target: Place | None
    if not here.revealed:
        label, about, target = "Reveal", "Work out the answer and show it.", replace(here, revealed=True)
    elif here.step < len(lessons[here.lesson].steps):
        label, about, target = "Next step", "Go on to the next question.", Place(here.lesson, here.step + 1)
    elif later:
        label, about, target = "Next lesson", markdown_text(lessons[later[0]].title), Place(later[0])
    else:
        label, about, target = "Finish", "Back to the list of lessons.", None
    back = Place(here.lesson, here.step) if here.revealed else Place(here.lesson, here.step - 1, True)
    with st.container(horizontal=True):
        # One key for every label keeps the keyboard's focus, so Enter alone walks through a lesson.
        st.button(label, key="lesson_on", type="primary", help=about, on_click=place.go, args=(target,))
        st.button(
            "Back",
            key="lesson_back",
            disabled=back.step == 0,
            help="Return to the screen before this one.",
            on_click=place.go,
            args=(back,),
        )


def _guesses() -> dict[tuple[str, int], str]:
    return st.session_state.setdefault("lesson_guesses", {})


def _guess(current: LessonStep, here: Place) -> str | None:
    guess = _guesses().get((here.lesson, here.step))
    return guess if guess in current.choices else None  # the teacher may have edited the file since


def _steps(count: int) -> str:
    return "One step" if count == 1 else f"{count} steps"
