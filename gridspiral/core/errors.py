"""The one exception for a user's mistake."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches


class InputError(ValueError):
    """A mistake in a user's file or setting. The message names the cause and the remedy."""


@contextmanager
def refusing(message: Callable[[Exception], str], *errors: type[Exception]) -> Iterator[None]:
    """Turn these errors of a library into an `InputError`. One that is already is left as it is."""
    try:
        yield
    except InputError:
        raise
    except errors as error:
        raise InputError(message(error)) from None


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """Return a sentence that suggests the nearest known word, or nothing if none is near."""
    by_lower_case = {name.lower(): name for name in known}
    nearest = get_close_matches(word.lower(), by_lower_case, n=1)
    return f" Did you mean '{by_lower_case[nearest[0]]}'?" if nearest else ""
