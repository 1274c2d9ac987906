"""Serve the page to this computer alone, with nothing fetched from or sent to another."""

import errno
import os
import socket
import warnings
from collections.abc import Callable
from contextlib import suppress
from importlib.util import find_spec

from abm.scenario import BUILT_IN_SCENARIOS, Scenario, load_scenario
from gridspiral.core.errors import InputError

HOST = "127.0.0.1"
_EXTRA = ("solara", "solara_assets", "altair")
# Solara reads these when it is imported.
_SOLARA = {
    "SOLARA_APP": "experiments.app.page",
    "SOLARA_MODE": "production",
    "SOLARA_ASSETS_PROXY": "true",  # scripts and fonts come from us, out of solara-assets
    "SOLARA_ASSETS_CDN": "nowhere:",  # and one that is missing there is not fetched
    "SOLARA_TELEMETRY_MIXPANEL_ENABLE": "false",
    "SOLARA_TELEMETRY_SERVER_USER_ID": "none",
    "SOLARA_CHECK_HOOKS": "off",  # it warns of a component of Mesa's that we do not use
    "SOLARA_KERNEL_CULL_TIMEOUT": "1h",
    "SOLARA_THEME_LOADER": "plain",
    "SOLARA_THEME_SHOW_BANNER": "false",
    "SOLARA_THEME_TITLE": "gridspiral",
}


def check_extra() -> None:
    """Say how to install what the app needs, if any of it is missing."""
    if missing := [name for name in _EXTRA if find_spec(name) is None]:
        raise InputError(
            f"The app needs the extra 'app' ({', '.join(missing)} not found). "
            'In a clone of gridspiral, run: pip install ".[app]"'
        )


def listen(port: int) -> socket.socket:
    """Take a port on the loopback address. Port 0 is any free one."""
    try:
        return socket.create_server((HOST, port))
    except OSError as error:
        why = "is in use" if error.errno == errno.EADDRINUSE else "may not be used"
        raise InputError(
            f"Port {port} {why}. Choose another with --port, or any free one with --port 0."
        ) from None


def offered(first: Scenario) -> dict[str, Scenario]:
    """Return the scenarios to pick from: this one, then the built-in ones."""
    built_in = {name: load_scenario(name) for name in BUILT_IN_SCENARIOS}
    is_taken = built_in.get(first.name, first) != first
    return {f"{first.name} (yours)" if is_taken else first.name: first} | built_in


def prepare(first: Scenario, tell: Callable[[str], None]) -> Callable[[socket.socket], None]:
    """Do all that is slow or may fail, and return a function that serves until Ctrl+C."""
    tell("Loading the app")
    os.environ.update(_SOLARA)
    import uvicorn
    from solara.server.starlette import app
    from starlette.middleware.trustedhost import TrustedHostMiddleware

    from experiments.app import answers, page

    page.OFFERED.update(offered(first))
    tell(f"Running {first.name}")
    answers.result_of(first)
    warnings.filterwarnings("ignore", "Cookies with samesite")  # only for a page inside another
    # A web site could otherwise reach the app by pointing a name of its own at this address.
    guarded = TrustedHostMiddleware(app, [HOST, "localhost"])
    server = uvicorn.Server(uvicorn.Config(guarded, log_level="error", timeout_graceful_shutdown=2))

    def serve(listener: socket.socket) -> None:
        with suppress(KeyboardInterrupt):
            server.run([listener])

    return serve
