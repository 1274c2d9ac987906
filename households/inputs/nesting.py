"""Parse a user's JSON or TOML without running out of stack, then or later."""

from collections.abc import Callable
from typing import Any, TypeVar

from gridspiral.core.errors import InputError

MAX_DEPTH = 30  # real files stay under ten
Text = TypeVar("Text", str, bytes)


def parse_shallow(parse: Callable[[Text], Any], text: Text, subject: object) -> Any:
    """Return what `parse` makes of the text, unless its lists and tables nest too deeply."""
    try:
        content = parse(text)
        if not _is_deeper(content, MAX_DEPTH):
            return content
    except RecursionError:
        pass
    raise InputError(
        f"{subject} has lists or tables nested more than {MAX_DEPTH} deep. "
        "Remove the extra brackets, or check that it is what you meant to give."
    )


def _is_deeper(value: Any, depth: int) -> bool:
    if not isinstance(value, dict | list):
        return False
    parts = value.values() if isinstance(value, dict) else value
    return depth == 0 or any(_is_deeper(part, depth - 1) for part in parts)
