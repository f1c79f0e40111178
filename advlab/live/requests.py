"""What a browser asks to see."""

import json
from dataclasses import dataclass
from typing import Any

MAX_MESSAGE = 50_000
_MAX_SECONDS = 1e9


@dataclass(frozen=True, eq=False)
class Request:
    """The `values` under the visitor's hand, which the view checks.

    `seconds` is the work that "Go on" asks for. `draft` names an edit to the scene itself, such as a drawing.
    """

    scene: str
    values: dict[str, Any]
    seconds: float
    hidden: bool
    draft: str | None


def read_request(text: str) -> Request:
    """Raises ValueError for anything that our own script would not send."""
    if len(text) > MAX_MESSAGE:
        raise ValueError("the message is too long")
    try:
        fields = json.loads(text)
        scene, seconds, draft = str(fields["scene"]), fields.get("seconds", 0), fields.get("draft")
        if not 0 <= seconds <= _MAX_SECONDS:
            raise ValueError("the seconds are out of range")
        return Request(
            scene, fields, seconds, bool(fields.get("hidden")), None if draft is None else str(draft)
        )
    except (KeyError, TypeError, RecursionError) as error:
        raise ValueError(f"the message is not a request: {error!r}") from None
