"""The growth rules written slowly and obviously, for the kernels to be checked against."""

from collections import Counter
from itertools import permutations, takewhile

import numpy as np

WAYS = ("random", "preferential", "walk", "triad", "recent")


def way_chances(neighbours, steps, known):
    """For each way, the chance that it draws each node. `steps` lists the links of each step."""
    recent, chances = [], {way: Counter() for way in WAYS}
    for step in reversed(steps):
        recent += step if len(recent) < 100 else []
    for link in recent:
        for v in link:
            chances["recent"][v] += 1 / (2 * len(recent))
    for u, near in neighbours.items():
        chances["random"][u] = 1 / len(neighbours)
        chances["preferential"][u] = len(near) / (2 * sum(map(len, steps)))
        for v in near or [u]:
            chances["walk"][v] += 1 / (len(neighbours) * max(len(near), 1))
            if u in known:
                chances["triad"][v] += 1 / (len(known) * max(len(near), 1))
    return chances


def history_choices(rows, by_rows=False):
    """Each scored link of the rows (source, target, time): its kind, its ways' chances, its target,
    and the degrees of the nodes that were not barred.
    """
    links = {}
    for u, v, time in rows if by_rows else sorted(rows, key=lambda row: row[2]):
        if u != v:
            links.setdefault(frozenset((u, v)), (u, v, time))
    left, neighbours, steps, choices = list(links.values()), {}, [], []
    while left:
        if by_rows:
            new = [{u, v} - set(neighbours) for u, v, _ in left]
            size = len(list(takewhile(new[0].__eq__, new))) if len(new[0]) == 1 else 1
        else:
            size = sum(time == left[0][2] for *_, time in left)
        step, left, earlier = [row[:2] for row in left[:size]], left[size:], {}
        for u, v in step:
            chooser, target = (v, u) if u in neighbours and v not in neighbours else (u, v)
            if target in neighbours:
                known = [*neighbours.get(chooser, []), *earlier.get(chooser, [])]
                free = {
                    w: len(near) for w, near in neighbours.items() if w not in (chooser, *known)
                }
                kind = "later" if chooser in neighbours else "arrivals"
                choices.append((kind, way_chances(neighbours, steps, known), target, free))
                earlier.setdefault(chooser, []).append(target)
        for u, v in step:
            neighbours.setdefault(u, []).append(v)
            neighbours.setdefault(v, []).append(u)
        steps.append(step)
    return choices


def choice_chance(weights, chances, target, free):
    hit = sum(weight * chances[way][target] for way, weight in weights.items())
    return hit / sum(weight * chances[way][v] for way, weight in weights.items() for v in free)


def draw_chances(model, neighbours, known=()):
    """The chance that one draw lands on each node."""
    n = len(neighbours)
    if model.kind == "mixture":
        steps = [[(v, u) for u in near if u < v] for v, near in enumerate(neighbours)]
        ways = way_chances(dict(enumerate(neighbours)), steps, known)
        return np.array([sum(getattr(model, way) * ways[way][v] for way in WAYS) for v in range(n)])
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
        for targets in permutations(range(new), m):
            # Drawing again on a repeat shares out the chance of the targets already taken.
            draws = [draw_chances(model, neighbours, targets[:t]) for t in range(m)]
            each = [
                p[targets[t]] / np.delete(p, list(targets[:t])).sum() for t, p in enumerate(draws)
            ]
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
        coin = (bits >> 16) % 4096
        if coin == int(a * 4096):
            coin += (word(key, 2 * 2**32 + node) >> 11) / 2**53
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


def swapped(links, key, steps):
    """The links after some attempted swaps, from the kernel's random words."""
    links, present = [list(link) for link in links], set(map(frozenset, links))
    for step in range(steps):
        bits = word(key, step)
        p, q = (links[half * len(links) >> 32] for half in divmod(bits, 2**32))
        end = 1 - bits % 2
        new = {frozenset((p[0], q[end])), frozenset((q[1 - end], p[1]))}
        if min(map(len, new)) == 2 and not new & present:
            present ^= new | {frozenset(p), frozenset(q)}
            p[1], q[end] = q[end], p[1]
    return links


def chances_from(model, nodes, links, added):
    """The exact chance of every sequence of targets, for nodes added to a given network."""
    outcomes, m = Counter(), model.m

    def one_draw(neighbours, steps, known):
        n = len(neighbours)
        if model.kind == "mixture":
            ways = way_chances(neighbours, steps, known)
            return np.array(
                [sum(getattr(model, way) * ways[way][v] for way in WAYS) for v in range(n)]
            )
        if model.kind == "preferential":
            return np.maximum(
                [len(near) ** model.exponent + model.offset for near in neighbours.values()], 0
            )
        return draw_chances(model, [near or [v] for v, near in neighbours.items()])

    def extend(steps, targets, chance):
        new, known = nodes + len(targets) // m, targets[len(targets) - len(targets) % m :]
        if len(targets) == added * m:
            outcomes[targets] += chance
            return
        neighbours = {
            v: [a + b - v for step in steps for a, b in step if v in (a, b)] for v in range(new)
        }
        p = one_draw(neighbours, steps, known) * [v not in known for v in range(new)]
        for v in np.flatnonzero(p).tolist():
            step = [[(new, u) for u in (*known, v)]] * (len(known) == m - 1)
            extend(steps + step, (*targets, v), chance * p[v] / p.sum())

    extend([[link] for link in links], (), 1.0)
    return outcomes
