"""Do slow work off the page's thread, so that only the answer to the newest question counts.

Solara's own tasks cancel work by tracing every call, which slows the work and may stop it
inside a lock.
"""

from collections.abc import Callable
from dataclasses import dataclass
from threading import Event, Lock, Thread
from typing import Generic, TypeVar

import solara

from gridspiral.core.errors import InputError

Value = TypeVar("Value")
Pause = Callable[[], None]


class _OutdatedError(Exception):
    """A newer question has been asked."""


@dataclass(frozen=True, eq=False)
class Latest(Generic[Value]):
    """The last answer that there was. While `busy`, or after a `problem`, it is an old one."""

    value: Value | None
    busy: bool
    problem: str


def use_latest(work: Callable[[Pause], Value], question: list[object]) -> Latest[Value]:
    """Call `work` whenever the question changes. Its argument ends it if it has been overtaken."""
    turn = solara.use_memo(Lock, [])
    outdated = solara.use_memo(Event, question)
    # The question that was last answered, the last good value, and what went wrong since.
    state: solara.Reactive[tuple[Event | None, Value | None, Exception | None]]
    state = solara.use_reactive((None, None, None))

    def pause() -> None:
        if outdated.is_set():
            raise _OutdatedError

    def respond() -> None:
        with turn:  # held until the answer is stored, so an older one cannot land on a newer
            try:
                pause()
                value, error = work(pause), None
            except Exception as caught:
                value, error = state.peek()[1], caught  # type: ignore[assignment]
            if not outdated.is_set():
                state.set((outdated, value, error))

    def ask() -> Callable[[], None]:
        Thread(target=respond, daemon=True).start()
        return outdated.set

    solara.use_effect(ask, [outdated])
    answered, value, error = state.value
    if answered is not outdated:
        return Latest(value, busy=True, problem="")
    if error and not isinstance(error, InputError):
        raise error
    return Latest(value, busy=False, problem=str(error or ""))
