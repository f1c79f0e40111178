"""A component as one HTML file, which needs no server and makes no request."""

import base64
import functools
import html
import json
import posixpath
import re
import tomllib
from typing import Any

from advlab.core.resources import ROOT
from advlab.live import assets

_IMPORT = re.compile(r'(?<= from ")\.[^"]+(?=";$)', re.MULTILINE)
_PAGE = """<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8" />
<meta name="viewport" content="width=device-width, initial-scale=1" />
<meta http-equiv="Content-Security-Policy" content="default-src 'none';
  script-src {beside}data: 'unsafe-inline'; style-src 'unsafe-inline'; img-src {beside}data: blob:" />
<title>{title} · advlab</title>
<link rel="icon" href="{icon}" />
<style>{css}</style>
{head}
</head>
<body>
{body}
</body>
</html>
"""


def page(title: str, css: str, entry: str, body: str, *, neighbours: bool = False) -> bytes:
    """`entry` is the script to run, if any. With `neighbours`, it may load the files beside it."""
    head = f'<script type="importmap">{json.dumps({"imports": modules(entry)})}</script>' if entry else ""
    filled = _PAGE.format(
        title=html.escape(title),
        beside="'self' file: " * neighbours,
        icon=_address("image/svg+xml", assets.ICON.read_text(encoding="utf-8")),
        css=assets.read("standalone.css") + _theme() + css,
        head=head and f'{head}\n<script type="module">import "{entry}";</script>',
        body=body,
    )
    return filled.encode(errors="replace")  # a file's name need not be valid Unicode


def stored(name: str, value: Any) -> str:
    """An element that holds `value` as JSON, which no text inside can end."""
    text = json.dumps(value, ensure_ascii=False, separators=(",", ":")).replace("<", "\\u003c")
    return f'<script type="application/json" id="{name}">{text}</script>'


@functools.cache
def modules(entry: str) -> dict[str, str]:
    """All that `entry` imports. A module at a data: address has no folder, so imports get full paths."""
    found, waiting = {}, [entry]

    def rooted(relative: re.Match[str]) -> str:
        waiting.append(posixpath.normpath(f"{path}/../{relative[0]}"))
        return waiting[-1]

    while waiting:
        if (path := waiting.pop()) not in found:
            found[path] = _address("text/javascript", _IMPORT.sub(rooted, assets.SCRIPTS[path]))
    return found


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
