"""The live picture's files, which the browser loads as they are."""

import hashlib
from pathlib import Path

_FOLDER = Path(__file__).with_name("static")


def _read(pattern: str) -> dict[str, str]:
    return {path.name: path.read_text(encoding="utf-8") for path in sorted(_FOLDER.glob(pattern))}


SCRIPTS = _read("*.js")
HTML = "".join(_read("*.html").values())
CSS = "".join(_read("*.css").values())
# In the scripts' address, so that a browser may keep them for ever and still sees an upgrade.
VERSION = hashlib.sha256(repr(SCRIPTS).encode()).hexdigest()[:12]
