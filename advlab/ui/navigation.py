"""The app's pages. To add one, put its script in pages/ and give it a line here."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Page:
    """`name` is the script in pages/, and the page's address unless it has another `path`.

    `sidebar` is "live" for a page with a live view of the sidebar's data, or "none" where the shared controls
    are hidden and keep their values. It `ignores` the shared controls that change nothing on it, and leaves
    them out of its links. A page that `remembers` is found as it was left. One with its `own_url`
    reads and writes its parameters in the browser.
    """

    name: str
    title: str
    section: str = ""
    sidebar: Literal["live", "none"] = "none"
    ignores: tuple[str, ...] = ()
    remembers: bool = True
    own_url: bool = False
    path: str = ""


_OF_THE_STAGE = ("layers", "picture")

# In the order of the navigation bar.
PAGES = (
    Page("attack", "Attack", sidebar="live"),
    Page("barycenter", "Barycenter", sidebar="live", ignores=("layers",)),
    Page("by_hand", "By hand", own_url=True, path="by-hand"),
    Page("interactions", "Interactions", sidebar="live", ignores=(*_OF_THE_STAGE, "view")),
    Page("truncation", "Truncation", sidebar="live", ignores=(*_OF_THE_STAGE, "view")),
    Page("solvers", "Solvers", sidebar="live", ignores=_OF_THE_STAGE),
    Page("classifier", "Classifier", sidebar="live", ignores=_OF_THE_STAGE),
    Page("training", "Training", sidebar="live", ignores=(*_OF_THE_STAGE, "order")),
    Page("lessons", "Lessons", remembers=False),
    Page("your_data", "Your data"),
    Page("glossary", "Glossary", section="More"),
    Page("multimarginal", "Multimarginal", section="More"),
    Page("equitable", "Equitable", section="More"),
    Page("semidiscrete", "Semi-discrete", section="More"),
)
