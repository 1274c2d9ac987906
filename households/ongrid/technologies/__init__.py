"""What a connected home can have. Every file in this folder is loaded, and may add a technology."""

from importlib import import_module
from pkgutil import iter_modules

from households.ongrid.technologies.technology import (
    TECHNOLOGIES,
    Attitude,
    Load,
    Storage,
    Technology,
)

__all__ = ["TECHNOLOGIES", "Attitude", "Load", "Storage", "Technology"]

# These come first, which fixes the order of the options and of the result columns.
for _name in ("pv", "battery", "heating", *(module.name for module in iter_modules(__path__))):
    import_module(f"{__name__}.{_name}")
