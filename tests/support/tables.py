"""Random networks, written as tables with their ends among other columns."""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

import linkspace

SHAPES = ("random", "grown", "tree", "contacts", "two modes", "lattice")
WORDS = ("friend", "kin", "work", "rival")


def _network(shape, random):
    nodes, seed = int(random.choice([12, 20, 50, 200])), int(random.integers(1000))
    if shape in ("grown", "tree"):
        m = 1 if shape == "tree" else int(random.integers(2, 4))
        model = linkspace.Local(a=float(random.uniform(0.1, 1)), links_per_node=m)
        return linkspace.grow(model, nodes, seed=seed)
    if shape == "lattice":
        return np.array([(n, (n + step) % nodes) for n in range(nodes) for step in (1, 2)])
    ends = random.integers(nodes, size=(nodes * int(random.integers(2, 6)), 2))
    if shape == "two modes":
        return np.unique(ends + np.array([0, nodes]), axis=0)
    ends = ends[ends[:, 0] != ends[:, 1]]
    if shape == "contacts":
        return ends[random.integers(len(ends), size=3 * len(ends))]
    return ends[np.sort(np.unique(np.sort(ends), axis=0, return_index=True)[1])]


def _attributes(rows, random):
    steps = random.integers(3, size=rows).cumsum()
    return {
        "stamp": 1_500_000_000 + 20 * steps,
        "step": steps,
        "day": [date(2020, 3, 1) + timedelta(int(step)) for step in steps],
        "year": np.sort(random.integers(1990, 2020, rows)),
        "layer": np.sort(random.integers(1, 4, rows)),
        "one": np.ones(rows, int),
        "rating": random.integers(1, 6, rows),
        "count": random.integers(1, 101, rows),
        "weight": random.random(rows).round(3),
        "row": np.arange(rows) + random.integers(2),
        "id": 70_001 + 13 * np.arange(rows),
        "word": random.choice(WORDS, rows),
    }


@dataclass
class Written:
    text: bytes
    links: set[frozenset[str]]
    options: dict
    """What a refusal's advice leads to."""
    about: str


def random_table(seed, leading=False):
    """With `leading`, the ends are the first two columns."""
    random = np.random.default_rng(seed)
    shape, order = random.choice(SHAPES), random.choice(["as made", "sorted", "shuffled"])
    ends = _network(shape, random)
    if order != "as made":
        ends = ends[np.lexsort(ends.T[::-1])] if order == "sorted" else random.permutation(ends)
    ends = (ends + random.choice([0, 1, 100, 5000])).astype(str)
    if is_named := random.random() < 0.3:
        ends = np.char.add("n", ends)
    others = _attributes(len(ends), random)
    names = list(random.choice(list(others), random.integers(1, 4), replace=False))
    columns = [("source", ends[:, 0]), ("target", ends[:, 1]), *((n, others[n]) for n in names)]
    if not leading:
        columns = [columns[n] for n in random.permutation(len(columns))]
    names = [name for name, _ in columns]
    header = [None, None, names, [f"col{letter}" for letter in "VWXYZ"[: len(names)]]][
        random.integers(4)
    ]
    rows = [header] * bool(header) + list(zip(*(values for _, values in columns), strict=True))
    delimiter = random.choice([" ", "\t", ",", ";"])
    return Written(
        "".join(delimiter.join(map(str, row)) + "\n" for row in rows).encode(),
        set(map(frozenset, ends.tolist())),
        {end: names.index(end) + 1 for end in ("source", "target")},
        f"{shape}, {order}, {len(ends)} rows{', named' * is_named}: {' '.join(names)}; {header}",
    )
