from collections import Counter

import pytest

from linkspace_worker.messages import make_celery
from linkspace_worker.runtime.fairness import FairShare


def test_small_jobs_get_most_of_the_time_and_large_ones_never_starve():
    share, unit_seconds, spent = FairShare(), {0: 0.01, 3: 0.5}, Counter()
    for _ in range(1000):
        share.charge(0, 1)
    for _ in range(20_000):
        lane = next(lane for lane in share.order() if lane in unit_seconds)
        share.charge(lane, unit_seconds[lane])
        spent[lane] += unit_seconds[lane]
    assert spent[0] / spent[3] == pytest.approx(8, rel=0.05)


def test_messages_are_only_ever_json():
    assert make_celery("redis://127.0.0.1:1").conf.accept_content == ["json"]
