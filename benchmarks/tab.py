"""A browser tab without the browser: it speaks Streamlit's protocol and the live picture's."""

import asyncio
import contextlib
import json
import re
import time
from collections.abc import Callable
from typing import Any
from urllib.parse import urlencode, urlsplit

from streamlit.proto.Alert_pb2 import Alert
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.proto.WidgetStates_pb2 import WidgetState
from websockets.asyncio.client import ClientConnection, connect
from websockets.typing import Subprotocol

from advlab.live import assets
from advlab.live.view import Control

FILLING = re.compile(r"(\d+) of \d+ steps")
_CONNECTIONS = 6
_REFUSALS = ("These settings cannot be used", "The server ran out of memory")


class Tab:
    """Each action returns once the page has run, and its view has the final frame and its curves.

    Those count once they are drawn with `curve_steps` of the slider's steps.
    """

    def __init__(self, url: str, curve_steps: int = 0) -> None:
        self.errors: list[str] = []
        self.scene: dict[str, Any] = {}
        self.values: dict[str, Any] = {}  # the live picture's controls; empty on a page without it
        self.widgets: dict[str, Any] = {}  # by label
        self.page = ""
        self.first_result: float | None = (
            None  # seconds until the last run's first frame, even if provisional
        )
        self._url, self._curve_steps = url, curve_steps
        self._query = self._component = self._scene_id = ""
        self._live: dict[str, Any] = {}
        self._frames: dict[str, dict[str, Any]] = {}
        self._overviews: dict[str, dict[str, Any]] = {}
        self._seconds = self._asked = 0.0
        self._running = False
        self._news = asyncio.Event()
        self._sockets: dict[str, ClientConnection] = {}
        self._readers: dict[str, asyncio.Task[None]] = {}

    async def open(self, **query: object) -> None:
        await _load_scripts(self._url)
        await self._connect("page", "_stcore/stream", self._on_page, subprotocols=[Subprotocol("streamlit")])
        self._query = urlencode(query)
        await self._rerun()

    async def close(self) -> None:
        for line in list(self._sockets):
            await self._disconnect(line)

    async def go_to(self, page: str) -> None:
        self.page, self._query = page, ""
        await self._disconnect("feed")
        self.scene = {}
        await self._rerun()

    async def set_widget(self, label: str, **value: Any) -> None:
        """`value` names a field of Streamlit's WidgetState."""
        await self._rerun(WidgetState(id=self.widgets[label].id, **value))

    async def hold(self, **values: Any) -> None:
        """Move a live slider without letting go."""
        self.values |= values
        self._seconds = 0.0
        await self._request()

    async def release(self, **values: Any) -> None:
        await self.hold(**{name: value for name, value in values.items() if name in self.values})
        edit = {**values, "revision": self._live["revision"] + 1, "token": self._live["token"]}
        await self._rerun(WidgetState(id=self._component, json_value=json.dumps({"edit": edit})))

    async def go_on(self) -> None:
        self._seconds = self.frame["moreSeconds"]
        await self._request()
        await self._until(self._has_final_frame)

    @property
    def frame(self) -> dict[str, Any]:
        if self.scene.get("id") != self._scene_id:
            return {}
        return self._frames.get(_key(self.scene["axes"], self._position), {})

    @property
    def _position(self) -> dict[str, Any]:
        controls = (Control(**fields) for fields in self.scene["controls"])
        return {control.name: control.checked(self.values.get(control.name)) for control in controls}

    @property
    def _line(self) -> list[str]:
        """The controls that an overview depends on."""
        return [control["name"] for control in self.scene["controls"][1:]]

    def _has_final_frame(self) -> bool:
        frame = self.frame
        wanted = max(self._seconds, self.scene.get("firstSeconds", 0.0))
        if frame and self.first_result is None:
            self.first_result = time.monotonic() - self._asked
        return bool(frame) and not frame.get("provisional") and (frame["final"] or frame["seconds"] >= wanted)

    def _has_curves(self) -> bool:
        layouts, at = self.scene.get("layouts", {}), self._position
        if not any(panel["overview"] for row in layouts.get(at.get("tab", ""), ()) for panel in row):
            return True
        overview = self._overviews.get(_key(self._line, at), {})
        filling = FILLING.search(overview.get("note", ""))
        return "note" in overview and (filling is None or int(filling[1]) >= self._curve_steps)

    async def _rerun(self, *changed: WidgetState) -> None:
        message = BackMsg()
        message.rerun_script.query_string, message.rerun_script.page_name = self._query, self.page
        message.rerun_script.widget_states.widgets.extend(changed)
        self._running, self._live, self.widgets = True, {}, {}
        self._asked, self.first_result = time.monotonic(), None
        await self._sockets["page"].send(message.SerializeToString())
        await self._until(lambda: bool(self._live) or not self._running)
        self.values = self._live.get("values", {})
        if not self._live:
            return
        self._scene_id = self._live["scene"]
        if "feed" not in self._sockets:
            await self._connect("feed", f"live/frames/{self._live['token']}", self._on_feed)
        await self._request()
        await self._until(lambda: self._has_final_frame() and self._has_curves() and not self._running)

    async def _request(self) -> None:
        request = {"scene": self._scene_id, "seconds": self._seconds, **self.values}
        await self._sockets["feed"].send(json.dumps(request))

    async def _until(self, condition: Callable[[], bool]) -> None:
        while not condition():
            if any(reader.done() for reader in self._readers.values()):
                raise ConnectionError("the server closed a connection")
            await self._news.wait()
            self._news.clear()

    async def _connect(self, line: str, path: str, receive: Callable[[Any], None], **options: Any) -> None:
        address = f"{self._url.replace('http', 'ws', 1)}/{path}"
        socket = await connect(address, max_size=None, proxy=None, **options)

        async def read() -> None:
            try:
                async for message in socket:
                    receive(message)
                    self._news.set()
            finally:
                self._news.set()

        self._sockets[line], self._readers[line] = socket, asyncio.create_task(read())

    async def _disconnect(self, line: str) -> None:
        if line in self._sockets:
            await self._sockets.pop(line).close()
            await asyncio.gather(self._readers.pop(line), return_exceptions=True)

    def _on_page(self, raw: bytes) -> None:
        message = ForwardMsg.FromString(raw)
        match message.WhichOneof("type"):
            case "script_finished":
                self._running = message.script_finished == ForwardMsg.FINISHED_EARLY_FOR_RERUN
            case "page_info_changed":
                self._query = message.page_info_changed.query_string
            case "page_not_found":
                self.errors.append(f"there is no page {self.page}")
            case "delta" if kind := message.delta.new_element.WhichOneof("type"):
                self._on_element(kind, getattr(message.delta.new_element, kind))

    def _on_element(self, kind: str, element: Any) -> None:
        if kind == "bidi_component" and element.component_name == "advlab_live":
            self._component, self._live = element.id, json.loads(element.json)
        elif kind == "exception":
            self.errors.append(element.message)
        elif kind == "alert" and (element.format == Alert.ERROR or element.body.startswith(_REFUSALS)):
            self.errors.append(element.body)
        elif hasattr(element, "label"):
            self.widgets[element.label] = element

    def _on_feed(self, text: str) -> None:
        message = json.loads(text)
        if message["kind"] == "scene":
            self.scene, self._frames, self._overviews = message, {}, {}
        elif message["kind"] == "overview":
            self._overviews[_key(self._line, message)] = message
        elif message["kind"] == "frame":
            self._frames[_key(self.scene["axes"], message)] = message
            if "error" in message:
                self.errors.append(message["error"])


def _key(names: list[str], values: dict[str, Any]) -> str:
    return json.dumps([values[name] for name in names])


async def _load_scripts(url: str) -> None:
    """What a browser with an empty cache asks for first, over as many connections."""
    (index,) = await _fetch(url, [""])
    paths = re.findall(r'(?:src|href)="\./(static/[^"]+)"', index.decode())
    paths += [
        f"live/scripts/{assets.VERSION}/{name}" for name in assets.SCRIPTS if name.startswith("static/")
    ]
    await asyncio.gather(*(_fetch(url, paths[k::_CONNECTIONS]) for k in range(_CONNECTIONS)))


async def _fetch(url: str, paths: list[str]) -> list[bytes]:
    address, bodies = urlsplit(url), []
    reader, writer = await asyncio.open_connection(address.hostname, address.port)
    with contextlib.closing(writer):
        for path in paths:
            writer.write(
                f"GET /{path} HTTP/1.1\r\nHost: {address.netloc}\r\nAccept-Encoding: gzip\r\n\r\n".encode()
            )
            head = await reader.readuntil(b"\r\n\r\n")
            length = re.search(rb"content-length: (\d+)", head, re.IGNORECASE)
            if not head.startswith(b"HTTP/1.1 200") or length is None:
                raise ConnectionError(f"/{path} was answered with {head.splitlines()[0].decode()}")
            bodies.append(await reader.readexactly(int(length[1])))
    return bodies
