"""The growth rules written slowly and obviously, for the kernels to be checked against."""

from collections import Counter

import numpy as np

from linkspace import Local, Preferential


def draw_chances(model, neighbours):
    """The chance that one draw lands on each node."""
    n = len(neighbours)
    if isinstance(model, Local):
        chances = [model.a / n] * n
        for around in neighbours:
            for other in around:
                chances[other] += (1 - model.a) / (n * len(around))
        return chances
    weights = [len(around) if isinstance(model, Preferential) else 1 for around in neighbours]
    return [weight / sum(weights) for weight in weights]


def outcome_chances(model, nodes):
    """The exact chance of every sequence of targets."""
    outcomes = Counter()

    def extend(neighbours, targets, chance):
        new = len(neighbours)
        if new == nodes:
            outcomes[targets] += chance
            return
        for target, p in enumerate(draw_chances(model, neighbours)):
            grown = [
                [*around, new] if v == target else around for v, around in enumerate(neighbours)
            ]
            extend([*grown, [target]], (*targets, target), chance * p)

    extend([[1], [0]], (), 1.0)
    return outcomes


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
