"""The growth rules written slowly and obviously, for the kernels to be checked against."""

from collections import Counter
from itertools import permutations

import numpy as np


def draw_chances(model, neighbours):
    """The chance that one draw lands on each node."""
    n = len(neighbours)
    if model.kind == "local":
        walker = np.full(n, 1 / n)
        for _ in range(model.walk_length):
            walker = np.array(
                [sum(walker[u] / len(neighbours[u]) for u in near) for near in neighbours]
            )
        return model.a / n + (1 - model.a) * walker
    if model.kind == "redirection":
        parents = [0] + [near[0] for near in neighbours[1:]]
        return (1 - model.probability + model.probability * np.bincount(parents, minlength=n)) / n
    weight = {
        "random": lambda k: 1,
        "preferential": lambda k: k**model.exponent + model.offset,
        "kernel": lambda k: model.weights[min(k, len(model.weights)) - 1],
    }[model.kind]
    weights = np.array([weight(len(near)) for near in neighbours])
    return weights / weights.sum()


def outcome_chances(model, nodes):
    """The exact chance of every sequence of targets."""
    outcomes, m = Counter(), model.m

    def extend(neighbours, history, chance):
        new = len(neighbours)
        if new == nodes:
            outcomes[history] += chance
            return
        p = draw_chances(model, neighbours)
        for targets in permutations(range(new), m):
            # Drawing again on a repeat shares out the chance of the targets already taken.
            each = [p[v] / np.delete(p, list(targets[:t])).sum() for t, v in enumerate(targets)]
            grown = [[*near, new] if v in targets else near for v, near in enumerate(neighbours)]
            extend([*grown, list(targets)], history + targets, chance * np.prod(each))

    extend([[u for u in range(m + 1) if u != v] for v in range(m + 1)], (), 1.0)
    return outcomes


def local_network(model, nodes, key):
    """Targets under the general local rule, one draw at a time, from the kernel's random words."""
    m = model.m
    neighbours = [[u for u in range(m + 1) if u != v] for v in range(m + 1)]
    for node in range(m + 1, nodes):
        targets, counter = [], 1024 * node * m
        while len(targets) < m:
            target = word(key, counter) * node >> 64
            if (word(key, counter + 1) >> 11) / 2**53 >= model.a:
                for step in range(model.walk_length):
                    near = neighbours[target]
                    target = near[word(key, counter + 2 + step) * len(near) >> 64]
            counter += 2**41
            if target not in targets:
                targets.append(target)
                counter = 1024 * (node * m + len(targets))
        for target in targets:
            neighbours[target].append(node)
        neighbours.append(targets)
    return [target for near in neighbours[m + 1 :] for target in near[:m]]


def word(key, counter):
    """One word of a random stream, in Python's own integers."""
    z = (key[0] + counter * 0x9E3779B97F4A7C15) % 2**64
    z = ((z ^ z >> 30) * 0xBF58476D1CE4E5B9 + key[1]) % 2**64
    z = (z ^ z >> 27) * 0x94D049BB133111EB % 2**64
    return z ^ z >> 31


def local_tree(a, nodes, key):
    """Parents under the local rule, one node at a time, from the kernel's random words."""

    def bounded(value, bits, bound, spare_counter):
        drawn, rest = divmod(value * bound, 2**bits)
        if rest >= 2**bits % bound:
            return drawn
        return bounded(word(key, spare_counter), 64, bound, spare_counter + 2**56)

    neighbours, parents = [[1], [0]], [0]
    for node in range(2, nodes):
        bits = word(key, node)
        target = bounded(bits >> 28, 36, node, 2**32 + node)
        coin = (bits >> 16) % 4096 + (word(key, 2 * 2**32 + node) >> 11) / 2**53
        if coin >= a * 4096:
            around = neighbours[target]
            target = around[-1 - bounded(bits % 2**16, 16, len(around), 3 * 2**32 + node)]
        neighbours[target].append(node)
        neighbours.append([target])
        parents.append(target)
    return parents


def link_counts(graph, size):
    """L up to degree `size`, from an igraph graph's own degrees and links."""
    counts, degree = np.zeros((size, size)), graph.degree()
    for u, v in graph.get_edgelist():
        if max(degree[u], degree[v]) <= size:
            counts[degree[u] - 1, degree[v] - 1] += 1
    return counts + counts.T
