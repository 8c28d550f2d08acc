"""Import paths of earlier releases, each of which gives the very module that took its place."""

import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

MOVED = {
    "linkspace.fitting": "linkspace.inference.fitting",
    "linkspace.fitting.bins": "linkspace.inference.fitting.bins",
    "linkspace.fitting.estimator": "linkspace.inference.fitting.estimator",
    "linkspace.fitting.fit": "linkspace.inference.fitting.fit",
    "linkspace.measure.analyse": "linkspace.inference.analyse",
    "linkspace.theory.sweep": "linkspace.theory.recurrence",
}


class _Forwarder(MetaPathFinder, Loader):
    def find_spec(self, name: str, _path: object, _target: object = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in MOVED else None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(MOVED[module.__name__])


def keep_old_paths() -> None:
    # In front, or a moved package's modules would be loaded a second time under the old name.
    sys.meta_path.insert(0, _Forwarder())
