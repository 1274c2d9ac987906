"""`python -m experiments` is the same as `python -m gridspiral`."""

from gridspiral.__main__ import main

if __name__ == "__main__":
    main()
