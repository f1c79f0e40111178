"""Starts the app's server."""

import os
import socket
import subprocess
import sys
import threading

from advlab.core.resources import APP

_EVERY_INTERFACE = {"0.0.0.0": "127.0.0.1", "::": "::1"}  # each with its loopback address
_browser_wanted = threading.Event()


def launch(host: str = "127.0.0.1", port: int | None = None, headless: bool = False) -> int:
    """Serve the app until it is interrupted, and return the exit status.

    Without a `port`, the first free one from 8501 is used. Unless `headless`, a browser opens.
    """
    from streamlit.web import cli

    (_browser_wanted.clear if headless else _browser_wanted.set)()
    try:
        cli.main(streamlit_arguments(host, port), prog_name="streamlit", standalone_mode=True)
    except SystemExit as stop:
        return stop.code if isinstance(stop.code, int) else int(stop.code is not None)
    return 0


def on_listening() -> None:
    """The server calls this once it has its port, which is not always the first that it tried."""
    if _browser_wanted.is_set():
        threading.Thread(target=_open_browser, args=(_own_url(),), name="advlab-browser", daemon=True).start()


def _own_url() -> str:
    from streamlit import get_option

    host = _EVERY_INTERFACE.get(get_option("server.address"), get_option("server.address"))
    scheme = "https" if get_option("server.sslCertFile") else "http"
    path = get_option("server.baseUrlPath").strip("/")
    return f"{scheme}://{f'[{host}]' if ':' in host else host}:{get_option('server.port')}/{path}"


def _open_browser(url: str) -> None:
    """In a process apart, so that the browser neither writes to our terminal nor ends with Ctrl-C."""
    # Without TERM, Python starts no text browser on a machine that has no screen.
    environment = {name: value for name, value in os.environ.items() if name != "TERM"}
    command, nowhere = [sys.executable, "-I", "-m", "webbrowser", "-t", url], subprocess.DEVNULL
    subprocess.run(
        command, env=environment, stdin=nowhere, stdout=nowhere, stderr=nowhere, start_new_session=True
    )


def streamlit_arguments(host: str, port: int | None) -> list[str]:
    """The `streamlit` command line. The rest of the configuration lies beside app.py."""
    # Flags outrank Streamlit's environment variables, so these hold on any machine.
    options: dict[str, object] = {
        "server.address": host,
        "server.headless": True,  # or Streamlit may put an advert on our page
        "server.showEmailPrompt": False,
        "browser.gatherUsageStats": False,
    }
    if port is not None:
        options["server.port"] = port
    if host in _EVERY_INTERFACE:
        # Without a name to print, Streamlit asks a web service for this machine's public address.
        options["browser.serverAddress"] = socket.gethostname()
    return ["run", str(APP), *(f"--{name}={value}" for name, value in options.items())]
