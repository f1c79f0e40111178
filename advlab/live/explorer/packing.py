"""Compresses messages without knowing their fields. static/unpack.js undoes it.

A pack is lines of JSON, under zlib and base64. A line holds a "message", or a long "value" for which later
lines have `{"$": its line number}`. So an image or a whole attack that many frames share is written once.
"""

import base64
import json
import zlib
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from advlab.live.view import Fields

_LONG = 100  # characters


class Pack:
    """Takes messages in batches, and can be cut after any batch."""

    def __init__(self, messages: Iterable[str]) -> None:
        self._compressor = zlib.compressobj()
        self._bytes = bytearray()
        self._numbers: dict[str, int] = {}
        self._cuts: list[tuple[int, bytes]] = []  # how many of the bytes, and what ends the stream there
        self.add(messages)

    def add(self, messages: Iterable[str]) -> None:
        for message in messages:
            self._line(_json({"message": self._shared(json.loads(message))}))
        self._cuts.append((len(self._bytes), self._compressor.copy().flush()))

    @property
    def size(self) -> int:
        """The length of the whole text."""
        length, ending = self._cuts[-1]
        return (length + len(ending) + 2) // 3 * 4

    def text(self, batches: int | None = None) -> str:
        """The first so many batches, or all."""
        length, ending = self._cuts[:batches][-1]
        return base64.b64encode(self._bytes[:length] + ending).decode()

    def _shared(self, value: Any) -> Any:
        """`value`, or a reference to its line. Lists of numbers are not looked into."""
        if isinstance(value, dict):
            value = {name: self._shared(part) for name, part in value.items()}
        elif isinstance(value, list) and value and isinstance(value[0], dict | str):
            value = [self._shared(part) for part in value]
        text = _json({"value": value})
        return {"$": self._line(text)} if len(text) > _LONG else value

    def _line(self, text: str) -> int:
        if text not in self._numbers:
            self._numbers[text] = len(self._numbers)
            self._bytes += self._compressor.compress(f"{text}\n".encode())
        return self._numbers[text]


def offering(scene: Fields, stored: Mapping[str, Sequence[Any]]) -> Fields:
    """A scene with only the `stored` values of those controls, its own axes, and one page of images."""

    def limited(control: Fields) -> Fields:
        steps = stored.get(control["name"], control["steps"])
        texts = [
            text for step, text in zip(control["steps"], control["texts"], strict=False) if step in steps
        ]
        fixed = {"default": steps[0], "seldom": True} if len(steps) == 1 else {}
        return control | {"steps": steps, "texts": texts, "typed_up_to": None} | fixed

    controls = [*map(limited, scene["controls"])]
    return scene | {"controls": controls, "steps": controls[0]["steps"], "features": [], "pages": 1}


def _json(value: Any) -> str:
    return json.dumps(value, separators=(",", ":"))
