"""Serve the page to this computer alone."""

import errno
import logging
import socket
from collections.abc import Callable
from importlib.util import find_spec

from abm.runner import Progress
from abm.scenario import Scenario
from experiments.app.answers import Answers
from experiments.app.choices import on_offer
from gridspiral.core.errors import InputError

HOST = "127.0.0.1"


def check_extra() -> None:
    """Say how to install what the app needs, if it is missing."""
    if find_spec("flask") is None:
        raise InputError(
            "The app needs the extra 'app' (flask not found). "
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


def prepare(first: Scenario, tell: Progress) -> Callable[[socket.socket], None]:
    """Do all that is slow or may fail, and return a function that serves until Ctrl+C."""
    from werkzeug.serving import make_server

    from experiments.app.routes import application

    answers = Answers()
    answers.tables(first, tell)
    app = application(on_offer(first), answers)
    logging.getLogger("werkzeug").setLevel(logging.ERROR)  # it would print every request

    def serve(listener: socket.socket) -> None:
        make_server(HOST, 0, app, threaded=True, fd=listener.fileno()).serve_forever()

    return serve
