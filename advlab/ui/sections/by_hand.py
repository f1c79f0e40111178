"""By hand in the app. It computes in the browser, and keeps its state in the address by itself."""

from dataclasses import replace
from urllib.parse import urlencode

from advlab.live.by_hand import page
from advlab.studies.parameters import USUAL
from advlab.studies.projections import flat_view
from advlab.ui import page_work
from advlab.ui.components.mounting import component
from advlab.ui.state import controls, settings


def show() -> None:
    mount = component("by_hand", "by_hand/static", page.HTML, page.CSS)
    mount(key="by_hand", data={**page.host(), "visitors": _visitors_points()})


def _visitors_points() -> dict[str, str] | None:
    """Those that the other pages show, once the visitor has chosen some."""
    if (chosen := controls.current()).data == USUAL.data and chosen.classes == chosen.n is None:
        return None
    problem = settings.sources().resolve(chosen)
    data, remark = problem.data, ""
    if data.X.shape[1] != 2:
        data = replace(data, X=page_work.get(flat_view(problem, chosen.view))(data.X))
        remark = "Its points are flattened to the plane, so their error is not that of the data."
    if data.reach is not None:
        remark += " Here both coordinates move alike, whatever their reach."
    if data.weights is not None:
        remark += " All points get the same mass."
    try:
        query = urlencode(page.query_for(replace(problem, data=data), chosen))
    except ValueError:  # coordinates that no drawing holds
        return None
    entry = settings.sources().entry_for(problem.source)
    return {"title": entry.title if entry else "Your drawing", "query": query, "remark": remark}
