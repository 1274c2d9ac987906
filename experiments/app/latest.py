"""Take turns at the model, so that only each browser tab's newest question is worked out."""

from collections.abc import Iterator
from contextlib import contextmanager
from threading import Lock

from abm.runner import Progress


class OvertakenError(Exception):
    """The same tab has asked a newer question."""


class Turns:
    """Every request has a thread of its own, but the model's caches are shared."""

    def __init__(self) -> None:
        self.stage = ""  # what the model is doing, for whoever waits
        self._working, self._asking = Lock(), Lock()
        self._newest: dict[str, int] = {}

    @contextmanager
    def turn(self, tab: str, number: int) -> Iterator[Progress]:
        """Wait for the model. Telling a stage ends the work if a higher number has been asked."""
        with self._asking:
            self._newest[tab] = max(number, self._newest.get(tab, number))

        def tell(stage: str) -> None:
            if number < self._newest[tab]:
                raise OvertakenError
            self.stage = stage

        with self._working:
            try:
                tell("")
                yield tell
            finally:
                self.stage = ""
