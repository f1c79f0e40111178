"""Makes the file: solves the settings, packs their frames, and thins them until the page fits."""

import html
import json
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property
from importlib import metadata
from string import Template

from advlab.adversarial.geometry.norms import NORMS
from advlab.adversarial.solution import Solution
from advlab.core.errors import Stopped, TooLarge
from advlab.datasets.entries import ENTRIES
from advlab.datasets.reading.options import counted
from advlab.engine.task import Budget
from advlab.live import assets, standalone
from advlab.live.explorer.contents import Contents
from advlab.live.explorer.packing import Pack, offering
from advlab.live.explorer.result import Explorer
from advlab.live.explorer.solves import Block, Report, Solves
from advlab.live.view import Fields
from advlab.live.views.attack import Attack, AttackView
from advlab.live.views.barycenter import BarycenterView
from advlab.plots.common.meetings import Meetings
from advlab.studies import solving
from advlab.studies.grids import Grid
from advlab.studies.parameters import USUAL, Controls
from advlab.studies.problem import UPLOAD, Settings

MAX_BYTES = 10_000_000


class _SmallBarycenterView(BarycenterView):
    images_a_page = 16  # images are most of a file's size


class _BothViews(AttackView):
    """The two differ only in their galleries, so one frame holds both."""

    @cached_property
    def barycenter(self) -> BarycenterView:
        return _SmallBarycenterView(self.settings, self.features)

    def gallery(self, found: Meetings, page: int) -> Fields:
        return {"attack": super().gallery(found, page), "barycenter": self.barycenter.gallery(found, page)}


def record(
    problem: Settings,
    seconds: float,
    *,
    seen: Controls = USUAL,
    renderer: str = "attack",
    clock: Callable[[], float] = time.perf_counter,
    report: Report = lambda share, text: False,
    known: Callable[[Settings], Solution | None] = lambda problem: None,
) -> Explorer:
    """The file for the problem's grid, after `seconds` of solving at most. `report` may have it `Stopped`.

    It opens at the problem's ε and order, with the `renderer`, and the layers, picture and view `seen`.
    """
    opening: Fields = {"eps": problem.eps, "order": problem.order, "show": renderer}
    opening |= {"view": seen.view, "layers": seen.layers, "picture": seen.picture}
    # As an upload, a drawing cannot be edited, which would need a solver.
    problem = replace(
        problem, source=UPLOAD, order=None, grid=Grid(problem.grid.including(problem.eps), problem.eps)
    )
    view, premises = (
        _BothViews(problem, seen.view),
        {k.renderer: k.premise for k in (AttackView, BarycenterView)},
    )
    scene = json.loads(view.message) | {"opening": opening, "premises": premises}
    if Pack([json.dumps(scene)]).size > MAX_BYTES:
        raise _too_large("the points alone")
    solved = Solves(problem, seconds, clock, report, known).run(opening["order"])
    first = solving.closest(problem).run(Budget())

    def frames(block: Block) -> Iterator[str]:
        for (eps, order), found in block.items():
            if report(1.0, "storing the frames"):
                raise Stopped
            at = view.position({"eps": eps, "order": order})
            fields = (
                {"error": found}
                if isinstance(found, str)
                else view.frame(at, Attack(found, None if found.risk else first))
            )
            yield view.frame_message(at, final=True, **fields)

    pack, packed = Pack(frames(solved[0])), 1
    while packed < len(solved) and pack.size < MAX_BYTES:
        pack.add(frames(solved[packed]))
        packed += 1
    for count in range(packed, 0, -1):
        shortage = "for lack of time" if count == len(solved) else f"to stay under {_limit()}"
        kept = {setting: found for block in solved[:count] for setting, found in block.items()}
        made = _assemble(problem, scene, Contents(problem, kept, shortage), pack.text(count))
        if len(made.html) <= MAX_BYTES:
            return made
    raise _too_large("the points and three values of ε")


def _assemble(problem: Settings, scene: Fields, contents: Contents, frames: str) -> Explorer:
    data, scene = problem.data, offering(scene, {"eps": contents.steps, "order": contents.orders})
    sizes = zip((*data.X.shape, len(data.classes)), ("point", "feature", "class"), strict=True)
    entry = ENTRIES.get(data.name) if data.source_rows is None else None
    name = entry.title if entry else data.name
    body = Template(assets.read("explorer/static/page.html")).substitute(
        name=html.escape(name),
        subject=f"{', '.join(counted(*size) for size in sizes)}, {NORMS[problem.norm].symbol}",
        summary=contents.summary,
        notes="".join(f"<li>{html.escape(note)}</li>" for note in contents.notes),
        version=metadata.version("advlab"),
        component=assets.HTML,
        scene=Pack([json.dumps(scene)]).text(),
        frames=frames,
    )
    css = assets.CSS + assets.read("explorer/static/page.css")
    return Explorer(
        standalone.page(name, css, "explorer/static/host.js", body), contents.summary, contents.notes
    )


def _limit() -> str:
    return f"{MAX_BYTES / 1e6:g} MB"


def _too_large(what: str) -> TooLarge:
    return TooLarge(f"{what} would take the file past {_limit()}; use fewer points or smaller images")
