"""Coverage-guided fuzzing of the readers, which may only ever raise InputError.

`pip install atheris`, then `python -m tests.support.fuzz FORMAT SECONDS`. The compiler is off, so
that the kernels are traced too and every index is checked.
"""

import os
import sys
import tempfile
from contextlib import suppress
from pathlib import Path


def main(name, seconds):
    os.environ["NUMBA_DISABLE_JIT"] = "1"
    import atheris
    import numpy as np

    with atheris.instrument_imports(include=["linkspace"]):
        from linkspace import InputError
        from linkspace.readers.files import read_file
        from linkspace.readers.reading import Reading
        from linkspace.schema.networks import ReadLimits, ReadOptions
    from tests.support.writers import PACKERS, WRITERS

    np.seterr(over="ignore")
    options = ReadOptions(format=None if name == "any" else name)
    limits = ReadLimits(max_links=10_000, max_unpacked_bytes=100_000)

    def read(data):
        with suppress(InputError):
            links = read_file(data, Reading(options, limits))
            assert ((links.ends >= 0) & (links.ends < links.nodes)).all()

    seeds = [path.read_bytes() for path in (Path(__file__).parents[1] / "data/inputs").iterdir()]
    seeds += [write(3, [(0, 1), (1, 2)]) for write in WRITERS.values()]
    seeds += [pack(b"1 2\n") for pack in PACKERS]
    with tempfile.TemporaryDirectory() as corpus:
        for number, seed in enumerate(seeds):
            Path(corpus, str(number)).write_bytes(seed)
        flags = [f"-max_total_time={seconds}", "-max_len=600", "-timeout=5", "-seed=1"]
        atheris.Setup([sys.argv[0], corpus, *flags], read)
        atheris.Fuzz()


if __name__ == "__main__":
    main(*sys.argv[1:])
