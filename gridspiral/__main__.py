"""The `gridspiral` command, which is also `python -m gridspiral`."""

import sys

from gridspiral._loading import ShadowedError, load


def main() -> None:
    """Start the command, or say which of the user's files is in its way."""
    try:
        load("experiments.cli", "main")()
    except ShadowedError as error:
        sys.stderr.write(f"Error: {error}\n")
        sys.exit(2)


if __name__ == "__main__":
    main()
