"""The files of a course, in memory."""

import hashlib
import json
from collections.abc import Callable, Mapping
from functools import partial

from advlab.core.resources import DATA
from advlab.core.threads import processor_seconds
from advlab.engine.task import Budget, Task
from advlab.engine.work import Watch, Work, status
from advlab.live import assets, standalone
from advlab.live.by_hand import page as by_hand
from advlab.live.course.recording import recorded
from advlab.live.explorer.recording import record
from advlab.live.lessons import screens
from advlab.live.lessons.text import as_html
from advlab.live.view import Fields
from advlab.studies import kernels
from advlab.studies.lessons import measures
from advlab.studies.lessons.files import Lesson
from advlab.studies.parameters import Controls
from advlab.studies.problem import Settings
from advlab.studies.sources import Sources

Files = dict[str, bytes]
Report = Callable[[float, str], object]  # the share that is done, and what is being done

EXPLORERS = {"gaussians": "Gaussians", "iris": "Iris", "glass": "Glass", "mnist": "MNIST"}
PAGES = (
    "index.html",
    "by-hand.html",
    "glossary.html",
    "plotly.min.js",
    *(f"{name}.html" for name in EXPLORERS),
)
EXPLORER_SECONDS = 60.0
_HOME = '<a class="home" href="index.html">All lessons</a>'


def build(lessons: Mapping[str, Lesson], report: Report) -> Files:
    """Raises a ValueError for a step that cannot be worked out, or whose claims fail."""
    files, scripts, parts = dict[str, bytes](), {}, len(lessons) + len(EXPLORERS)

    def watch(done: float, title: str) -> Watch:
        report(done / parts, title)
        return lambda task, job: report(done / parts, f"{title}: {status(task, job)}")

    for done, (name, lesson) in enumerate(lessons.items()):
        places, found = list(screens.places(lesson)), []
        for count, place in enumerate(places):
            with Work(
                "course", measures.SECONDS, watch=watch(done + count / len(places), lesson.title)
            ) as work:
                found.append(_screen(lessons, place, files, work))
        scripts[name] = _script(files, found)
    for done, (name, title) in enumerate(EXPLORERS.items(), start=len(lessons)):
        with Work("course", watch=watch(done, title)) as work:
            problem = Sources(work.get).resolve(Controls(data=name))
            key = "course explorer", problem.key, EXPLORER_SECONDS
            made = work.get(Task(key, partial(_explorer, problem), "Its explorer", kernels.EFFORT))
        files[f"{name}.html"] = made.replace("<nav>", f"<nav>{_HOME}", 1).encode()
    pages = [("index.html?lesson=exercises", "Exercises")] * ("exercises" in lessons)
    pages += [("by-hand.html", "By hand"), ("glossary.html", "Glossary")]
    pages += [(f"{name}.html", f"Explore {title}") for name, title in EXPLORERS.items()]
    contents = screens.contents(lessons, []) | {"pages": pages}
    body = f'<main class="padded">{screens.HTML}<noscript>The lessons need scripts.</noscript></main>'
    body += standalone.stored("course", {"contents": contents, "scripts": scripts})
    glossary = as_html((DATA / "glossary.md").read_text(encoding="utf-8"))
    return files | {
        "by-hand.html": by_hand.file().replace(b"<body>", f"<body>{_HOME}".encode(), 1),
        "glossary.html": standalone.page("Glossary", "", "", f'{_HOME}<main class="prose">{glossary}</main>'),
        "plotly.min.js": assets.plotly_js(),
        "index.html": standalone.page("Lessons", screens.CSS, "course/static/site.js", body, neighbours=True),
    }


def _screen(lessons: Mapping[str, Lesson], place: screens.Place, files: Files, work: Work) -> Fields:
    lesson, screen = lessons[place.lesson], screens.screen(lessons, place, work)
    if screen["warnings"]:
        raise ValueError(f"{lesson.file}, step {place.step}: {screen['warnings'][0]}")
    if screen["picture"] == {"kind": "live"}:
        step = lesson.steps[place.step - 1]
        pack, fields = recorded(step, measures.lesson_problem(step.controls, Sources(work.get)), work)
        screen["picture"] |= fields | {"script": _script(files, pack)}
    return screen


def _script(files: Files, value: object) -> str:
    """A page on disk may load a script, but may fetch no data. Its name changes with what it holds."""
    text = json.dumps(value, separators=(",", ":"))
    name = f"data/{hashlib.sha256(text.encode()).hexdigest()[:16]}.js"
    files[name] = f"document.currentScript.content = {text};\n".encode()
    return name


def _explorer(problem: Settings, budget: Budget) -> str:
    return record(problem, EXPLORER_SECONDS, clock=processor_seconds, report=budget.report).html.decode()
