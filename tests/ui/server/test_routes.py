"""Who may open the line to the feed."""

import pytest
from starlette.routing import Router
from streamlit import net_util

from advlab.live import channels
from advlab.ui.server import routes
from tests import loops


def first_answer(token, origin):
    events, sent = [{"type": "websocket.disconnect", "code": 1000}, {"type": "websocket.connect"}], []
    headers = [(b"host", b"lab.example:8501"), *([(b"origin", origin.encode())] if origin else [])]

    async def receive():
        return events.pop()

    async def send(message):
        sent.append(message["type"])

    scope = {"type": "websocket", "path": f"/live/frames/{token}", "headers": headers}
    loops.run(Router(routes.routes(""))(scope, receive, send))
    return sent[0]


@pytest.mark.parametrize(
    ("origin", "answer"),
    [("http://lab.example:8501", "accept"), (None, "accept"), ("https://elsewhere.example", "close")],
)
def test_the_origin_is_checked_as_streamlit_checks_its_own(monkeypatch, origin, answer):
    for lookup in ("get_internal_ip", "get_external_ip"):  # they would ask the network
        monkeypatch.setattr(net_util, lookup, lambda: None)
    channel = channels.Channel("visitor")
    assert first_answer(channels.register(channel), origin) == f"websocket.{answer}"
    assert first_answer("unknown", origin) == "websocket.close"
