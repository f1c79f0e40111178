"""The HTML around the stored frames: the component's own markup, styles and scripts."""

import base64
import functools
import html
import json
import posixpath
import re
import tomllib
from collections.abc import Sequence
from importlib import metadata
from pathlib import Path
from string import Template

from advlab.core.resources import ROOT
from advlab.live import assets

_FOLDER = Path(__file__).with_name("static")
_ENTRY = "explorer/static/host.js"
_IMPORT = re.compile(r'(?<= from ")\.[^"]+(?=";$)', re.MULTILINE)


def page(renderers: Sequence[str], scene: str, frames: str, notes: Sequence[str], **texts: str) -> bytes:
    """`scene` and `frames` are packs. The `notes` and the template's other `texts` go in as text."""
    filled = Template(_read("page.html")).substitute(
        _fixed_parts(),
        **{name: html.escape(text) for name, text in texts.items()},
        buttons="".join(
            f'<button data-renderer="{renderer}">{renderer.title()}</button>' for renderer in renderers
        ),
        notes="".join(f"<li>{html.escape(note)}</li>" for note in notes),
        scene=scene,
        frames=frames,
    )
    return filled.encode(errors="replace")  # a file's name need not be valid Unicode


@functools.cache
def _fixed_parts() -> dict[str, str]:
    return {
        "css": assets.CSS + _read("page.css") + _theme(),
        "component": assets.HTML,
        "imports": json.dumps({"imports": _modules()}),
        "entry": _ENTRY,
        "icon": _address("image/svg+xml", assets.ICON.read_text(encoding="utf-8")),
        "version": metadata.version("advlab"),
    }


def _modules() -> dict[str, str]:
    """An import map. A module at a data: address has no folder, so its imports get their full paths."""
    scripts = {f"static/{path}": code for path, code in assets.SCRIPTS.items()}
    scripts |= {f"explorer/static/{path.name}": _read(path.name) for path in sorted(_FOLDER.glob("*.js"))}
    return {path: _address("text/javascript", _rooted(path, code)) for path, code in scripts.items()}


def _rooted(path: str, code: str) -> str:
    return _IMPORT.sub(lambda found: posixpath.normpath(f"{path}/../{found[0]}"), code)


def _theme() -> str:
    """The app's colours, under the names that Streamlit gives them."""
    themes = tomllib.loads((ROOT / ".streamlit" / "config.toml").read_text(encoding="utf-8"))["theme"]

    def rule(scheme: str) -> str:
        names = {name: re.sub("(?=[A-Z])", "-", name).lower() for name in themes[scheme]}
        colors = (f"--st-{names[name]}: {value};" for name, value in themes[scheme].items())
        return f":root {{ {' '.join(colors)} }}"

    return f"{rule('light')}\n@media (prefers-color-scheme: dark) {{ {rule('dark')} }}\n"


def _address(kind: str, text: str) -> str:
    return f"data:{kind};base64,{base64.b64encode(text.encode()).decode()}"


def _read(name: str) -> str:
    return (_FOLDER / name).read_text(encoding="utf-8")
