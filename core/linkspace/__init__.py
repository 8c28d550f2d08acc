"""Network growth from local information, and its description in link space.

Functions load on first use, so that a program which only handles specifications and results
never pays for numba.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from linkspace.errors import InputError, LinkspaceError
from linkspace.schema.models import Local, Preferential, Random
from linkspace.schema.results import Measurement, Simulation

if TYPE_CHECKING:
    from linkspace.growth.simulate import grow, simulate
    from linkspace.measure.power_law import fit_power_law

__version__ = "0.1.0"

__all__ = [
    "InputError",
    "LinkspaceError",
    "Local",
    "Measurement",
    "Preferential",
    "Random",
    "Simulation",
    "fit_power_law",
    "grow",
    "simulate",
]

_HOMES = {
    "fit_power_law": "measure.power_law",
    "grow": "growth.simulate",
    "simulate": "growth.simulate",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'linkspace' has no attribute {name!r}")
    return getattr(import_module(f"linkspace.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
