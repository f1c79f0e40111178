import os
import sys
import time

import pytest
from websockets.exceptions import InvalidStatus
from websockets.sync.client import connect

from advlab.launcher import streamlit_arguments
from tests.browser.driver import serve


def test_privacy_does_not_depend_on_the_users_streamlit_settings():
    arguments = streamlit_arguments("127.0.0.1", None)
    assert {
        "--server.address=127.0.0.1",
        "--server.headless=True",
        "--server.showEmailPrompt=False",
        "--browser.gatherUsageStats=False",
    } <= set(arguments)
    assert not any("port" in argument for argument in arguments[2:])


def test_serving_a_room_looks_up_no_public_address():
    arguments = streamlit_arguments("0.0.0.0", 9000)
    assert "--server.port=9000" in arguments
    assert any(argument.startswith("--browser.serverAddress=") for argument in arguments)


# The app as on Windows, without uvloop. It notes each connection's TCP_NODELAY when the first bytes go out.
WITHOUT_UVLOOP = """
import socket, sys
from asyncio.selector_events import _SelectorSocketTransport as Transport
from advlab.cli import main

sys.modules["uvloop"], write = None, Transport.write
def note(transport, data):
    at_once = transport.get_extra_info("socket").getsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY)
    if data.startswith(b"HTTP"):
        print("sent", data.split()[1].decode(), "at once" if at_once else "late", flush=True)
    write(transport, data)
Transport.write = note
sys.exit(main(sys.argv[1:]))
"""


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.1)


@pytest.mark.skipif(os.name != "posix", reason="its browser is a shell script")
@pytest.mark.parametrize("headless", [False, True])
def test_the_real_server_opens_a_browser_sends_at_once_and_survives_a_bad_cache(tmp_path, headless):
    browser, opened = tmp_path / "browser", tmp_path / "opened"
    browser.write_text(f'#!/bin/sh\necho "$1" >> "{opened}"\n')
    browser.chmod(0o755)
    environment = os.environ | {"BROWSER": str(browser), "ADVLAB_CACHE": "~advlab-cache"}
    command = [sys.executable, "-c", WITHOUT_UVLOOP, *["--headless"] * headless, "--port"]
    with serve(tmp_path, environment, command) as server:
        wait_until(lambda: "not be kept on disk: ADVLAB_CACHE is ~advlab-cache" in server.log.read_text())
        wait_until(lambda: headless or (opened.exists() and opened.read_text()))
        with pytest.raises(InvalidStatus):  # no page has this token
            connect(server.url.replace("http", "ws") + "/live/frames/none", proxy=None)
        log = server.log.read_text()
    assert not opened.exists() if headless else opened.read_text() == server.url + "/\n"
    assert "sent 200 at once" in log and "sent 403 at once" in log and "late" not in log.split()
    assert "Traceback" not in log
