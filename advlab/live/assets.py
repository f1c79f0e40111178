"""The components' files, which the browser loads as they are. Paths start from this folder."""

import hashlib
from importlib import metadata, resources
from pathlib import Path

FOLDER = Path(__file__).parent


def read(*patterns: str) -> str:
    """The files that match, joined in the order of the patterns."""
    paths = (path for pattern in patterns for path in sorted(FOLDER.glob(pattern)))
    return "".join(path.read_text(encoding="utf-8") for path in paths)


SCRIPTS = {
    path.relative_to(FOLDER).as_posix(): path.read_text(encoding="utf-8")
    for path in sorted(FOLDER.rglob("*.js"))
}
HTML = read("static/*.html", "static/*/*.html")
CSS = read("static/*.css", "static/*/*.css")
ICON = FOLDER / "static" / "icon.svg"
PLOTLY = "static/figures/plotly.min.js"
# In the scripts' address, so that a browser may keep them for ever and still sees an upgrade.
VERSION = hashlib.sha256(repr((SCRIPTS, metadata.version("plotly"))).encode()).hexdigest()[:12]


def plotly_js() -> bytes:
    """The copy that comes with the plotly package, and so fits its figures."""
    return (resources.files("plotly") / "package_data" / "plotly.min.js").read_bytes()
