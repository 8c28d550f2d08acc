import gc
import os

import pytest
from hypothesis import settings

from tests.support.processes import serving

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
gc.set_threshold(50_000)
settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def service():
    """One `linkspace serve` with two workers, for tests that do it no harm."""
    with serving(2, "--example") as running:
        yield running


@pytest.fixture(scope="session")
def api(service):
    return service[0]


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Starting a service takes long, so the files that need one share two of pytest's processes."""
    for item in items:
        group = item.path.stem
        if "service" in item.fixturenames:
            group = "pages" if group in ("test_dashboard", "test_manual") else "service"
        elif "cluster" in item.fixturenames:
            group = "cluster"
        item.add_marker(pytest.mark.xdist_group(group))
