"""The HTML around the stored frames."""

import html
from collections.abc import Sequence
from importlib import metadata
from string import Template

from advlab.live import assets, standalone


def page(renderers: Sequence[str], scene: str, frames: str, notes: Sequence[str], **texts: str) -> bytes:
    """`scene` and `frames` are packs. The `notes` and the template's other `texts` go in as text."""
    body = Template(assets.read("explorer/static/page.html")).substitute(
        {name: html.escape(text) for name, text in texts.items()},
        component=assets.HTML,
        version=metadata.version("advlab"),
        buttons="".join(f'<button data-renderer="{name}">{name.title()}</button>' for name in renderers),
        notes="".join(f"<li>{html.escape(note)}</li>" for note in notes),
        scene=scene,
        frames=frames,
    )
    css = assets.CSS + assets.read("explorer/static/page.css")
    return standalone.page(texts["name"], css, "explorer/static/host.js", body)
