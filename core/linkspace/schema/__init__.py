"""What goes into a computation and what comes out. Nothing here loads numba."""

from importlib import import_module
from importlib.util import find_spec


def __getattr__(name: str) -> object:
    """`import linkspace` is enough to reach these modules, though it does not load them."""
    if not find_spec(f"{__name__}.{name}"):
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return import_module(f"{__name__}.{name}")
