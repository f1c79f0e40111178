"""Starts the app's server."""

import socket

from advlab.core.resources import APP

_EVERY_INTERFACE = {"0.0.0.0", "::"}


def launch(host: str = "127.0.0.1", port: int | None = None, headless: bool = False) -> int:
    """Serve the app until it is interrupted, and return the exit status.

    Without a `port`, the first free one from 8501 is used. Unless `headless`, a browser opens.
    """
    from streamlit.web import cli

    try:
        cli.main(streamlit_arguments(host, port, headless), prog_name="streamlit", standalone_mode=True)
    except SystemExit as stop:
        return stop.code if isinstance(stop.code, int) else int(stop.code is not None)
    return 0


def streamlit_arguments(host: str, port: int | None, headless: bool) -> list[str]:
    """The `streamlit` command line. The rest of the configuration lies beside app.py."""
    # Flags outrank Streamlit's environment variables, so these hold on any machine.
    options: dict[str, object] = {
        "server.address": host,
        "server.headless": headless,
        "server.showEmailPrompt": False,
        "browser.gatherUsageStats": False,
    }
    if port is not None:
        options["server.port"] = port
    if host in _EVERY_INTERFACE:
        # Without a name to print, Streamlit asks a web service for this machine's public address.
        options["browser.serverAddress"] = socket.gethostname()
    return ["run", str(APP), *(f"--{name}={value}" for name, value in options.items())]
