"""Network growth from local information, and its description in link space.

Functions and results load on first use, so that a program pays only for those that it calls, and
one that only handles specifications and results never loads numba.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from linkspace import moved
from linkspace.errors import ConvergenceError, InputError, LinkspaceError
from linkspace.schema.models import Kernel, Local, Mixture, Preferential, Random, Redirection
from linkspace.schema.null_models import NullModel

if TYPE_CHECKING:
    from linkspace.growth.simulate import grow, simulate
    from linkspace.growth.sweep import sweep
    from linkspace.inference.analyse import analyse
    from linkspace.inference.fitting.fit import fit
    from linkspace.inference.histories.history import history
    from linkspace.inference.null_models.null_model import null_model, rewire
    from linkspace.measure.tail import fit_power_law
    from linkspace.schema.fits import Fit
    from linkspace.schema.histories import History
    from linkspace.schema.networks import MeasuredNetwork
    from linkspace.schema.results import Measurement, Simulation
    from linkspace.schema.sweeps import Sweep
    from linkspace.schema.theory import CriticalPoint, Solution
    from linkspace.theory.closed_forms import (
        preferential_degree_distribution,
        preferential_link_space,
        random_degree_distribution,
        random_link_space,
    )
    from linkspace.theory.critical_point import critical_point
    from linkspace.theory.solve import solve

__version__ = "0.1.0"

moved.keep_old_paths()

__all__ = [
    "ConvergenceError",
    "CriticalPoint",
    "Fit",
    "History",
    "InputError",
    "Kernel",
    "LinkspaceError",
    "Local",
    "MeasuredNetwork",
    "Measurement",
    "Mixture",
    "NullModel",
    "Preferential",
    "Random",
    "Redirection",
    "Simulation",
    "Solution",
    "Sweep",
    "analyse",
    "critical_point",
    "fit",
    "fit_power_law",
    "grow",
    "history",
    "null_model",
    "preferential_degree_distribution",
    "preferential_link_space",
    "random_degree_distribution",
    "random_link_space",
    "rewire",
    "simulate",
    "solve",
    "sweep",
]

_HOMES = {
    "Fit": "schema.fits",
    "History": "schema.histories",
    "MeasuredNetwork": "schema.networks",
    "Measurement": "schema.results",
    "Simulation": "schema.results",
    "Sweep": "schema.sweeps",
    "CriticalPoint": "schema.theory",
    "Solution": "schema.theory",
    "null_model": "inference.null_models.null_model",
    "rewire": "inference.null_models.null_model",
    "history": "inference.histories.history",
    "sweep": "growth.sweep",
    "grow": "growth.simulate",
    "simulate": "growth.simulate",
    "fit_power_law": "measure.tail",
    "preferential_degree_distribution": "theory.closed_forms",
    "preferential_link_space": "theory.closed_forms",
    "random_degree_distribution": "theory.closed_forms",
    "random_link_space": "theory.closed_forms",
    "critical_point": "theory.critical_point",
    "solve": "theory.solve",
    "analyse": "inference.analyse",
    "fit": "inference.fitting.fit",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'linkspace' has no attribute {name!r}")
    return getattr(import_module(f"linkspace.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
