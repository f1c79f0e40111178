import gzip

import pytest
from starlette.responses import Response

from advlab.ui.server.middleware import announce_waiting, remember_static_files
from tests import loops

BODY = b"let answer = 42;" * 100
FOR_EVER = "public, immutable, max-age=31536000"


def two_answers(response, path="/static/app.js", wrap=remember_static_files, **headers):
    """How often the server was asked, and the second answer's headers and body."""
    asked, sent = [], []

    async def server(*connection):
        asked.append(1)
        await response(*connection)

    async def send(message):
        sent.append(message)

    raw = [(name.replace("_", "-").encode(), value.encode()) for name, value in headers.items()]
    middleware = wrap(server)
    for _ in range(2):
        loops.run(middleware({"type": "http", "method": "GET", "path": path, "headers": raw}, None, send))
    return len(asked), dict(sent[-2]["headers"]), sent[-1]["body"]


def test_an_immutable_file_is_read_once_and_packed_for_those_who_accept_it():
    file = Response(BODY, headers={"cache-control": FOR_EVER}, media_type="text/javascript")
    asked, headers, body = two_answers(file, accept_encoding="gzip, br")
    assert (asked, headers[b"content-encoding"], gzip.decompress(body)) == (1, b"gzip", BODY)
    assert headers[b"content-type"].startswith(b"text/javascript")
    asked, headers, body = two_answers(file)
    assert (asked, body) == (1, BODY) and b"content-encoding" not in headers


@pytest.mark.parametrize(
    ("status", "caching", "request_options"),
    [
        (200, "no-cache", {}),
        (404, FOR_EVER, {}),
        (200, FOR_EVER, {"path": "/media/attack.csv"}),
        (200, FOR_EVER, {"range": "bytes=0-9"}),
    ],
)
def test_nothing_else_is_kept(status, caching, request_options):
    response = Response(BODY, status, {"cache-control": caching}, "text/plain")
    assert two_answers(response, **request_options)[0] == 2


@pytest.mark.parametrize(("path", "changed"), [("/barycenter", True), ("/media/explorer.html", False)])
def test_a_page_gets_the_notice_and_a_download_does_not(path, changed):
    page = Response(b"<head></head>", media_type="text/html")
    _, headers, body = two_answers(page, path, announce_waiting, accept="text/html")
    assert ("Working…" in body.decode()) == changed and int(headers[b"content-length"]) == len(body)
