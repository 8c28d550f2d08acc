"""Control groups as Linux shows them, and a kernel cache that cannot be trusted."""

import os
import subprocess
import sys

import pytest

import linkspace
from linkspace import machine

V2 = {
    "proc/self/cgroup": "0::/lab/job/step\n",
    "proc/self/mountinfo": "1 0 0:1 / /sys/fs/cgroup rw shared:4 - cgroup2 cgroup2 rw\n",
    "sys/fs/cgroup/lab/memory.max": "9000\n",
    "sys/fs/cgroup/lab/job/memory.max": "5000\n",
    "sys/fs/cgroup/lab/job/cpu.max": "50000 100000\n",
    "sys/fs/cgroup/lab/job/step/memory.max": "max\n",
    "sys/fs/cgroup/lab/job/step/cpu.max": "max 100000\n",
    "sys/fs/cgroup/other/memory.max": "1\n",
}
V1_IN_A_CONTAINER = {
    "proc/self/cgroup": "4:memory:/docker/abc/inner\n3:cpu,cpuacct:/docker/abc\n0::/\n",
    "proc/self/mountinfo": (
        "1 0 0:1 /docker/abc /sys/fs/cgroup/memory ro - cgroup cgroup rw,memory\n"
        "2 0 0:2 /docker/abc /sys/fs/cgroup/cpu ro - cgroup cgroup rw,cpu,cpuacct\n"
    ),
    "sys/fs/cgroup/memory/memory.limit_in_bytes": "9223372036854771712\n",
    "sys/fs/cgroup/memory/inner/memory.limit_in_bytes": "5000\n",
    "sys/fs/cgroup/cpu/cpu.cfs_quota_us": "100000\n",
    "sys/fs/cgroup/cpu/cpu.cfs_period_us": "100000\n",
}


@pytest.mark.parametrize("tree", [V2, V1_IN_A_CONTAINER], ids=["v2", "v1"])
def test_the_tightest_group_around_the_process_sets_its_limits(tree, tmp_path):
    assert machine.memory(tmp_path) > 1 << 28
    for name, text in tree.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert (machine.memory(tmp_path), machine.cores(tmp_path)) == (5000, 1)


def test_a_damaged_or_full_cache_means_compiling_again(tmp_path):
    def run(before=""):
        code = f"{before}import numpy; from linkspace.growth.grower import places_at_least as p; "
        code = f"import gc; gc.disable(); {code}print(p(numpy.arange(5), 3, 0, 5)); gc.freeze()"
        variables = os.environ | {"XDG_CACHE_HOME": str(tmp_path)}
        done = subprocess.run([sys.executable, "-c", code], env=variables, capture_output=True)
        assert done.returncode == 0, done.stderr
        return done.stdout, done.stderr.decode()

    # No file may grow, as on a full disk.
    right, said = run("import resource as r; r.setrlimit(r.RLIMIT_FSIZE, (0, 0)); ")
    assert "not cached" in said
    assert run() == (right, "")
    for kind in ("nbi", "nbc"):
        [path] = tmp_path.rglob(f"*.{kind}")
        path.write_bytes(b"")
        output, said = run()
        assert (output, "Compiling again" in said) == (right, True)
    assert run() == (right, "")


def test_of_two_processes_that_lack_a_kernel_only_one_compiles_it(tmp_path):
    code = """if True:
        import numpy
        from linkspace.growth.grower import _list_places, places_at_least
        print(flush=True)
        input()
        print(places_at_least(numpy.arange(5), 3, 0, 5), len(_list_places.stats.cache_misses))"""
    options = {
        "env": os.environ | {"XDG_CACHE_HOME": str(tmp_path)},
    }
    options |= {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    both = [subprocess.Popen([sys.executable, "-c", code], bufsize=0, **options) for _ in range(2)]
    for process in both:
        process.stdout.readline()
    for process in both:
        process.stdin.write(b"\n")
    assert {process.communicate()[0] for process in both} == {b"[3 4] 0\n", b"[3 4] 1\n"}


def test_a_first_simulation_shares_its_compiling_with_a_second_process(tmp_path):
    if machine.cores() < 2:
        pytest.skip("there is one core")
    code = """if True:
        import linkspace
        from linkspace.measure.power_law import closer_fit
        print(linkspace.simulate(linkspace.Local(0.25), 1000, 2, seed=1).model_dump_json())
        assert closer_fit.stats.cache_hits and not closer_fit.stats.cache_misses"""
    variables = os.environ | {"XDG_CACHE_HOME": str(tmp_path)}
    done = subprocess.run([sys.executable, "-c", code], env=variables, capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"")
    expected = linkspace.simulate(linkspace.Local(0.25), 1000, 2, seed=1)
    assert done.stdout.decode().strip() == expected.model_dump_json()
