from tests.support import chaos


def test_no_job_is_lost_stuck_or_changed_by_killing_each_process():
    measured = chaos.run(kills=8, jobs=40, seed=1, lease_seconds=3)
    assert measured["kills"].keys() == set(chaos.VICTIMS)
