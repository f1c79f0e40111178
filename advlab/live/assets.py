"""The live component's files, which the browser loads as they are."""

import hashlib
from importlib import metadata, resources
from pathlib import Path

_FOLDER = Path(__file__).with_name("static")


def _read(pattern: str) -> dict[str, str]:
    """By path. The shared files come before those of the renderers, each of which has a folder."""
    paths = [*sorted(_FOLDER.glob(pattern)), *sorted(_FOLDER.glob(f"*/{pattern}"))]
    return {path.relative_to(_FOLDER).as_posix(): path.read_text(encoding="utf-8") for path in paths}


SCRIPTS = _read("*.js")
HTML = "".join(_read("*.html").values())
CSS = "".join(_read("*.css").values())
ICON = _FOLDER / "icon.svg"
PLOTLY = "figures/plotly.min.js"
# In the scripts' address, so that a browser may keep them for ever and still sees an upgrade.
VERSION = hashlib.sha256(repr((SCRIPTS, metadata.version("plotly"))).encode()).hexdigest()[:12]


def plotly_js() -> bytes:
    """The copy that comes with the plotly package, and so fits its figures."""
    return (resources.files("plotly") / "package_data" / "plotly.min.js").read_bytes()
