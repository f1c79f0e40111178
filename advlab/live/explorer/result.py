"""What `advlab.explorer` returns."""

import html
import os
from dataclasses import dataclass

from advlab.core.files import output_file, writable_path

_FRAME = (
    '<iframe title="advlab explorer" sandbox="allow-scripts allow-downloads" srcdoc="{}" '
    'style="width: 100%; height: 660px; border: 0"></iframe>'
)


@dataclass(frozen=True, eq=False, repr=False)
class Explorer:
    """One HTML file in UTF-8. `summary` counts its frames. `notes` say what is unfinished or left out."""

    html: bytes
    summary: str
    notes: tuple[str, ...]

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the file. An earlier one stays whole until this one is."""
        with output_file(writable_path(path)) as file:
            file.write(self.html)

    @property
    def size(self) -> str:
        return f"{len(self.html) / 1e6:.1f} MB"

    def __repr__(self) -> str:
        return f"<advlab explorer: {self.summary}; {self.size}>"

    def _repr_html_(self) -> str:
        """For notebooks. The sandbox keeps the page's styles and scripts apart from theirs."""
        return _FRAME.format(html.escape(self.html.decode()))
