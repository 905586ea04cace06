"""Serving the app, with every asset local and nothing reported to anyone."""

import errno
import ipaddress
import logging
import os
import socket
import sys
import warnings
from collections.abc import Callable
from contextlib import suppress
from importlib import metadata
from pathlib import Path
from types import FrameType
from typing import TYPE_CHECKING, Any
from urllib.parse import urlsplit

from abm import InputError, Scenario, SimulationError
from viz._app.model import LiveModel
from viz._app.uploads import MAX_BYTES

if TYPE_CHECKING:
    from starlette.types import ASGIApp, Receive, Scope, Send

opening: Scenario | str
"""What each visitor starts from. A scenario is frozen, so they can all share it."""


def listen(host: str, port: int) -> socket.socket:
    """Take the port, or say plainly why not."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise InputError(
                f"Port {port} is in use, perhaps by another copy of the app. Stop that one, or "
                "choose another port with --port."
            ) from None
        raise InputError(
            f"The app cannot listen on {host}, port {port}: {error.strerror}. "
            "Check --host and --port."
        ) from None


def address_of(host: str, port: int) -> str:
    """What to open on this machine. 0.0.0.0 is for listening only, and browsers refuse it."""
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def serve(
    scenario: Scenario | str,
    listener: socket.socket,
    on_ready: Callable[[str], object],
    *,
    page: str = "viz._app.page",
) -> None:
    """Serve until interrupted. `on_ready` is told the address."""
    global opening
    opening = scenario
    os.environ.update(_solara_settings(page))  # Solara reads these as it is imported
    import uvicorn
    from solara.server import settings

    settings.assets.extra_locations = [str(_assets())]  # its variable would split at a comma
    from solara.server.starlette import app

    warnings.filterwarnings("ignore", "Cookies with samesite")  # about embedding it in other sites
    _refuse_remote_calls()
    host, port = listener.getsockname()[:2]
    config = uvicorn.Config(
        _OwnPagesOnly(app, local=_is_local(host)),
        loop="asyncio",
        log_level="error",
        ws_max_size=MAX_BYTES + 2**20,
        ws_per_message_deflate=False,  # packing a frame takes longer than sending it
        timeout_graceful_shutdown=1,
    )
    on_ready(address_of(host, port))

    class Server(uvicorn.Server):
        def handle_exit(self, sig: int, frame: FrameType | None) -> None:
            logging.disable()  # answers that are cut off now would each print a traceback
            super().handle_exit(sig, frame)

    Server(config).run([listener])


def warm_up(scenario: Scenario) -> None:
    """Compile the kernels now, and not while the first visitor waits."""
    model = LiveModel(scenario)
    with suppress(SimulationError):  # the page will tell of it
        model.step()
    model.close()


def _assets() -> Path:
    """Where Solara's scripts were installed. With `pip --user`, that is not beside Python."""
    package = metadata.distribution("solara-assets")
    for file in package.files or ():
        if "cdn" in file.parts:
            within = file.parts[: file.parts.index("cdn") + 1]
            return Path(str(package.locate_file("/".join(within)))).resolve()
    return Path(sys.prefix, "share", "solara", "cdn")  # an installer that keeps no list of files


def _solara_settings(page: str) -> dict[str, str]:
    return {
        "SOLARA_APP": page,
        "SOLARA_MODE": "production",
        "SOLARA_TELEMETRY_MIXPANEL_ENABLE": "false",
        "SOLARA_TELEMETRY_SERVER_USER_ID": "none",
        "SOLARA_ASSETS_PROXY": "false",
        "SOLARA_ASSETS_CDN": "/static/assets",
        "SOLARA_ASSETS_FONTAWESOME_ENABLED": "false",
        "SOLARA_THEME_TITLE": "Cotesia",
        "SOLARA_THEME_LOADER": "plain",
        "SOLARA_THEME_SHOW_BANNER": "false",
        "SOLARA_KERNEL_CULL_TIMEOUT": "10m",  # for a page that is lost without closing
    }


def _refuse_remote_calls() -> None:
    """ipyvue lets a page have any Python class called by name. Ours sends only events."""
    from ipyvue.VueTemplateWidget import Events

    handle = Events._handle_event

    def events_only(widget: Any, source: Any, content: dict[str, Any], buffers: Any) -> None:
        if content.keys() <= {"event", "data"}:
            handle(widget, source, content, buffers)

    Events._handle_event = events_only


class _OwnPagesOnly:
    """Turns away other sites' pages, which a browser would let reach a local server."""

    def __init__(self, app: "ASGIApp", *, local: bool) -> None:
        self._app, self._local = app, local

    async def __call__(self, scope: "Scope", receive: "Receive", send: "Send") -> None:
        from starlette.datastructures import Headers
        from starlette.responses import PlainTextResponse

        if scope["type"] != "lifespan":
            headers = Headers(scope=scope)
            host, origin = headers.get("host", ""), headers.get("origin")
            foreign = origin is not None and urlsplit(origin).netloc != host
            if foreign or (self._local and not _is_local(urlsplit(f"//{host}").hostname or "")):
                refusal = PlainTextResponse("Open the address that the app printed.", 403)
                return await refusal(scope, receive, send)
        return await self._app(scope, receive, send)


def _is_local(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"
