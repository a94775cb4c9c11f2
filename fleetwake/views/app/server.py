"""The app's web server. It fetches nothing from elsewhere, and sends no telemetry."""

import os
import signal
import socket
import sys
import warnings
from collections.abc import Callable
from importlib.metadata import PackageNotFoundError, version

from fleetwake.errors import InputError, missing_extra
from fleetwake.views.app.served import SharedState
from fleetwake.views.app.session import Session

_SOLARA = {
    "SOLARA_MODE": "production",
    "SOLARA_TELEMETRY_MIXPANEL_ENABLE": "false",
    "SOLARA_THEME_SHOW_BANNER": "false",
    "SOLARA_THEME_LOADER": "plain",
    "SOLARA_THEME_TITLE": "Fleetwake",
    "SOLARA_ASSETS_PROXY": "true",
    "SOLARA_ASSETS_CDN": "offline:",  # no address, so a file that is not installed is not fetched
    "SOLARA_KERNEL_CULL_TIMEOUT": "30m",
}
_served: list[SharedState] = []


def shared() -> SharedState:
    return _served[0]


def require_solara() -> None:
    try:
        version("solara-assets"), version("solara")
    except PackageNotFoundError:
        raise missing_extra("The app", "app") from None


def listen(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except (OSError, OverflowError, UnicodeError, TypeError) as error:
        raise InputError(f"cannot listen on {host}, port {port}: {error}. Try another --port") from None


def serve(state: SharedState, listener: socket.socket, ready: Callable[[str], object]) -> None:
    """Serve the app until Ctrl-C. `ready` is called with its address."""
    _served[:] = [state]
    Session(state).act({"link": "", "tick": 1})  # so that no user waits for the kernels to compile
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())  # an orderly exit removes the uploads
    run("fleetwake.views.app.page", listener, ready)


def run(page: str, listener: socket.socket, ready: Callable[[str], object]) -> None:
    """Serve a Solara page. Solara is imported late, because it reads its settings then."""
    os.environ.update(_SOLARA, SOLARA_APP=page)
    warnings.filterwarnings("ignore", "Cookies with samesite")
    import uvicorn
    from solara.server.starlette import app

    host, port = listener.getsockname()[:2]
    ready(f"http://{f'[{host}]' if ':' in host else host}:{port}")
    uvicorn.Server(uvicorn.Config(app, log_level="error", timeout_graceful_shutdown=1)).run([listener])
