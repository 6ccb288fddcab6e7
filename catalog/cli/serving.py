"""The command `catalog dashboard`."""

import ipaddress
import os
import socket
import sys
from importlib import resources
from typing import Annotated

import typer

from catalog.base.errors import InputError
from catalog.base.limits import MAX_FILE_BYTES
from catalog.cli.terminal import Db, database, new_app, say

app = new_app()
FIRST_PORT, PORTS_TRIED = 8501, 50


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def _free_port(host: str, wanted: int | None) -> int:
    """Return the wanted port if it is free, or with none wanted the first free one."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    for port in [wanted] if wanted else range(FIRST_PORT, FIRST_PORT + PORTS_TRIED):
        try:
            socket.create_server((host, port), family=family).close()
        except OSError as error:
            problem = error.strerror
        else:
            return port
    raise InputError(
        f"cannot listen on {host}, port {port}: {problem}; try another --port or --host"
    )


@app.command()
def dashboard(
    port: Annotated[
        int | None,
        typer.Option(
            min=1,
            max=65535,
            help=f"The port to listen on. The default is the first free one from {FIRST_PORT} up.",
        ),
    ] = None,
    host: Annotated[
        str,
        typer.Option(
            help="The address to listen on. On any but a loopback address the dashboard is "
            "read-only, unless you give --allow-add."
        ),
    ] = "127.0.0.1",
    no_browser: Annotated[
        bool, typer.Option("--no-browser", help="Do not open a browser.")
    ] = False,
    read_only: Annotated[
        bool,
        typer.Option("--read-only", help="Do not let the dashboard add, measure or design codes."),
    ] = False,
    allow_add: Annotated[
        bool,
        typer.Option(
            "--allow-add",
            help="Let the dashboard add, measure and design codes even though --host is not a "
            "loopback address. Anyone who can reach it can then do so.",
        ),
    ] = False,
    db: Db = None,
) -> None:
    """Choose, compare and query codes in a web browser.

    The server runs until you press Ctrl-C.
    """
    port = _free_port(host, port)
    writable = not read_only and (allow_add or is_loopback(host))
    has_screen = sys.platform == "darwin" or any(
        map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "BROWSER"))
    )
    settings = {
        "server.address": host,
        "server.port": port,
        "server.headless": no_browser or not has_screen,
        "server.showEmailPrompt": False,
        "server.maxUploadSize": MAX_FILE_BYTES >> 20,
        "server.fileWatcherType": "none",
        # With an address of its own, Streamlit does not ask the internet for one.
        "browser.serverAddress": "localhost" if host in ("0.0.0.0", "::") else host,
        "browser.gatherUsageStats": False,
        "client.toolbarMode": "viewer",
        "client.showErrorDetails": "none",
        "client.showErrorLinks": False,
        "global.developmentMode": False,
        "logger.hideWelcomeMessage": True,
        "theme.light.primaryColor": "#0072B2",
        "theme.dark.primaryColor": "#2B8FCB",
    }
    script = str(resources.files("catalog.dashboard") / "app.py")
    flags = [
        f"--{name}={str(value).lower() if isinstance(value, bool) else value}"
        for name, value in settings.items()
    ]
    environment = {
        "CATALOG_DB": str(database(db).absolute()),
        "CATALOG_DASHBOARD_ADD": str(int(writable)),
    }
    say(
        f"the dashboard is at http://{f'[{host}]' if ':' in host else host}:{port}; Ctrl-C stops it"
    )
    os.execve(
        sys.executable,
        [sys.executable, "-P", "-m", "streamlit", "run", script, *flags],
        os.environ | environment,
    )
