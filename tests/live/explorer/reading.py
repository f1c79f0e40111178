"""Reads back what an explorer file holds."""

import base64
import json
import re
import zlib


def unpack(text):
    lines = []

    def resolved(record):
        return lines[record["$"]]["value"] if "$" in record else record

    for line in zlib.decompress(base64.b64decode(text)).splitlines():
        lines.append(json.loads(line, object_hook=resolved))
    return [line["message"] for line in lines if "message" in line]


def stored(html):
    """The scene, and its frames by ε and order."""
    [scene], frames = map(unpack, re.findall(rb'id="stored-\w+">([^<]*)', html))
    return scene, {(frame["eps"], frame["order"]): frame for frame in frames}
