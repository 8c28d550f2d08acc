"""Waits that must end, even if a library hangs or loses a cancel."""

import asyncio
import subprocess
import sys
from contextlib import suppress
from types import SimpleNamespace

from linkspace_service.api.watcher import Watcher

HANGS_ON_ITS_WAY_OUT = """
import time, types
from linkspace_worker.runtime import process

def hang():
    time.sleep(50)

process._LONGEST_STOP = 0.1
process._stop(types.SimpleNamespace(stop=hang))
"""


def test_a_worker_that_hangs_after_sigterm_says_where_and_exits():
    ended = subprocess.run([sys.executable, "-c", HANGS_ON_ITS_WAY_OUT], capture_output=True)
    assert ended.returncode == 1
    assert b"in hang" in ended.stderr


def test_a_wait_ends_on_time_though_the_store_loses_the_cancel():
    running, ended = (SimpleNamespace(id="job", ended=each) for each in (False, True))
    states = [ended, running]

    async def get(_job_id):
        with suppress(asyncio.CancelledError):
            await asyncio.sleep(1)
        return states.pop()

    assert asyncio.run(Watcher(SimpleNamespace(get=get)).wait(running, 0.01)) is running
