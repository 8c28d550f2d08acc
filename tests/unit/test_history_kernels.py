"""The pooled ways, the decoys and the twins, each against a slow and obvious version."""

import math
from collections import Counter, defaultdict
from itertools import groupby

import numpy as np
import pytest
from scipy.stats import chisquare

from linkspace.compiled.streams import stream
from linkspace.inference.histories import busy, twins
from linkspace.inference.histories import steps as steps_module
from linkspace.inference.histories.attachment import available_by_bin
from linkspace.inference.histories.pools import pools_of
from linkspace.inference.histories.power import fit_exponent
from linkspace.inference.histories.probabilities import Probabilities
from linkspace.inference.histories.steps import ARRIVAL, LATER, UNSCORED, in_steps, turns_of
from linkspace.inference.histories.twins import grow_twin
from linkspace.inference.histories.walks import BLOCK, like_ends
from linkspace.progress import silent
from linkspace.schema.histories import WAYS
from tests.support.twins import word
from tests.unit.test_history import random_history


def steps_of(rows):
    links = {frozenset(row[:2]): row for row in rows[::-1] if row[0] != row[1]}
    simple = np.array(list(links.values())[::-1])
    return in_steps(simple[:, :2], simple[:, 2].astype(float), by_rows=False).steps


def with_a_hub(seed):
    star = [(node, 0, node // 3 - 50) for node in range(1, 120)]
    return steps_of(star + random_history(seed))


def by_step(steps):
    """Each step's links, as (chooser, target, kind)."""
    rows = zip(steps.start, steps.chooser, steps.target, steps.kind, strict=True)
    return [[row[1:] for row in step] for _, step in groupby(rows, lambda row: row[0])]


def neighbours_in(past):
    near = defaultdict(list)
    for chooser, target, _ in (link for step in past for link in step):
        near[chooser].append(target)
        near[target].append(chooser)
    return near


def way_chances(way, past, known):
    """The chance that one draw lands on each node, after some steps."""
    near = neighbours_in(past)
    if way.draws in ("walk", "triad"):
        through, chances = list(near) if way.draws == "walk" else known, Counter()
        for node in through:
            chances.update({other: 1 / len(near[node]) / len(through) for other in near[node]})
        return chances
    entries = []
    for count in range(len(past), 0, -1):
        choosers, targets, _ = zip(*past[count - 1], strict=True)
        if way.draws == "node":
            entries += {*choosers, *targets} - set(neighbours_in(past[: count - 1]))
        else:
            entries += {"chooser": choosers, "target": targets, "end": choosers + targets}[
                way.draws
            ]
        if len(entries) >= (way.memory or math.inf):
            break
    return Counter({node: times / len(entries) for node, times in Counter(entries).items()})


def choices_in(steps, kind, sides):
    """For each: the steps before it, its target, the nodes known, and its chooser."""
    history = by_step(steps)
    for count, step in enumerate(history):
        known = neighbours_in(history[:count])
        for one, other, _ in (link for link in step if link[2] == kind):
            for chooser, target in [(one, other), (other, one)][:sides]:
                yield history[:count], target, list(known[chooser]), chooser
                known[chooser].append(target)


@pytest.mark.parametrize(("kind", "sides"), [(ARRIVAL, 1), (LATER, 1), (LATER, 2)])
@pytest.mark.parametrize("seed", [0, 5])
def test_every_way_gives_the_chances_of_its_definition(seed, kind, sides, monkeypatch):
    monkeypatch.setattr(steps_module, "WORK_PER_CHUNK", 300)
    steps = with_a_hub(seed)
    found = Probabilities(steps, pools_of(steps), turns_of(steps, kind, sides), silent)
    choices = list(choices_in(steps, kind, sides))
    assert len(choices) == found.choices * sides > 30
    for column in range(seed % 3, len(choices), 11):
        past, target, known, chooser = choices[column]
        for row, way in enumerate(WAYS):
            chances = way_chances(way, past, known)
            allowed = sum(
                chance for node, chance in chances.items() if node not in (chooser, *known)
            )
            assert found.target_probability[row, column] == pytest.approx(
                chances[target], abs=1e-12
            )
            assert found.allowed_probability[row, column] == pytest.approx(allowed, abs=1e-12)


def decoy_earnings(past, blocks, key):
    """What each node earns after some steps. `blocks` gives only the order of the shuffles."""
    order = {(link, *far): n for n, (link, far) in enumerate(zip(*blocks[:2], strict=True))}
    groups, link = defaultdict(list), 0
    for count, step in enumerate(past, 1):
        near = neighbours_in(past[:count])
        for chooser, target, kind in step:
            for role, (node, far) in enumerate([(chooser, target), (target, chooser)]):
                k = len(near[far])
                size = k if k < 8 else 100 + math.floor(2 * math.log2(k))
                groups[kind, role, size].append((node, far, link))
            link += 1
    earned = Counter()
    for ends in groups.values():
        for start in range(0, len(ends), BLOCK):
            nodes, far, links = map(list, zip(*ends[start : start + BLOCK], strict=True))
            for n in range(1, BLOCK) if len(nodes) == BLOCK else ():
                other = word(key, BLOCK * order[links[-1], *far] + n) * (n + 1) >> 64
                nodes[n], nodes[other] = nodes[other], nodes[n]
            for node, other in zip(nodes, far, strict=True):
                earned[node] += 1 / len(near[other]) / len(near)
    return earned


@pytest.mark.parametrize("kind", [ARRIVAL, LATER])
def test_a_decoy_shuffles_only_full_blocks_of_like_ends(kind, monkeypatch):
    monkeypatch.setattr(steps_module, "WORK_PER_CHUNK", 300)
    steps, key = with_a_hub(2), stream(1, 0)
    found = Probabilities(steps, pools_of(steps), turns_of(steps, kind), silent)
    targets, allowed, blocks = *np.empty((2, found.choices)), like_ends(steps)
    found.walks.score(targets, allowed, silent, blocks, key)
    assert not np.allclose(targets, found.target_probability[2])
    for column, (past, target, known, chooser) in list(enumerate(choices_in(steps, kind, 1)))[::9]:
        earned = decoy_earnings(past, blocks, [part % 2**64 for part in key])
        assert targets[column] == pytest.approx(earned[target], abs=1e-12)
        barred = sum(earned[node] for node in (chooser, *known))
        assert allowed[column] == pytest.approx(1 - barred, abs=1e-12)


@pytest.mark.parametrize("least_saving", [-math.inf, -150], ids=["all", "some"])
@pytest.mark.parametrize("sides", [1, 2])
def test_running_sums_give_what_adding_up_at_each_turn_does(sides, least_saving, monkeypatch):
    def scores():
        found = Probabilities(steps, pools_of(steps), turns, silent)
        decoy = np.empty((2, len(turns.target)))
        found.walks.score(*decoy, silent, like_ends(steps), stream(1, 0))
        by_bin = available_by_bin(steps, turns, np.array([1, 2, 4, 9]), silent)
        power = fit_exponent(steps, turns, silent)[1]
        return found.target_probability, found.allowed_probability, decoy, by_bin, power

    monkeypatch.setattr(steps_module, "WORK_PER_CHUNK", 300)
    star = [(node, 0, node // 3 - 200) for node in range(1, 400)]
    steps = steps_of(star + random_history(3))
    turns = turns_of(steps, LATER, sides)
    assert not busy.busy_choosers(steps, turns, np.zeros(len(steps.first) - 1)).choosers
    plain = scores()
    monkeypatch.setattr(busy, "LEAST_SAVING", least_saving)
    monkeypatch.setattr(busy, "CHECK_COST", -np.inf)
    for running, expected in zip(scores(), plain, strict=True):
        np.testing.assert_allclose(running, expected, rtol=0, atol=1e-11)


@pytest.mark.parametrize("chooser", [3, 99], ids=["later", "arrival"])
def test_a_twin_draws_two_links_with_the_chances_that_are_scored(chooser):
    """A start of 40 links is kept. A chi-squared test passes, and fails for other weights."""
    start = [(node, node // 3, node) for node in range(1, 31)]
    start += [(node, node + 11, 31 + node) for node in range(10)]
    ends = np.array([*start, (chooser, 20, 100), (chooser, 21, 100)])
    steps = in_steps(ends[:, :2], ends[:, 2].astype(float), by_rows=False, since=99).steps
    assert (steps.kind[:-2] == UNSCORED).all()
    past, chooser, pools = by_step(steps)[:-1], steps.chooser[-1], pools_of(steps)

    def chances(weights, known):
        mixed = Counter()
        for way, weight in zip(WAYS, weights, strict=True):
            mixed.update({v: weight * p for v, p in way_chances(way, past, known).items()})
        free = np.array([mixed[v] * (v not in (chooser, *known)) for v in range(31)])
        return free / free.sum()

    def p_value(weights):
        known = neighbours_in(past)[chooser]
        first = chances(weights, known)
        second = sum(p * chances(weights, [*known, v]) for v, p in enumerate(first) if p)
        return min(
            chisquare(np.bincount(seen, minlength=31)[p > 0], len(seen) * p[p > 0]).pvalue
            for seen, p in zip(drawn.T, (first, second), strict=True)
        )

    weights = 1 + 4 * np.isin([way.draws for way in WAYS], ("walk", "triad"))
    weights = weights + 3 * np.array([way.memory == 10 for way in WAYS])
    both = np.array([weights, weights], float)
    drawn = np.array(
        [grow_twin(steps, pools, both, stream(1, n), silent)[-2:, 1] for n in range(6000)]
    )
    assert p_value(weights) > 0.005
    assert p_value(np.ones(len(WAYS))) < 1e-3


def slow_twin(steps, weights, key):
    """Of the three ways with no memory that draw a node, an end or a node's neighbour."""
    past, link = [], 0
    for step in by_step(steps):
        near, grown = neighbours_in(past), []
        ends = [end for earlier in past for row in earlier for end in row[:2]]
        for chooser, target, kind in step:
            barred = {chooser, *neighbours_in([*past, grown])[chooser]}
            for counter in range(link << 28, (link + 1) << 28, 4) if kind != UNSCORED else []:
                coin, first, second = (word(key, counter + n) for n in range(3))
                way = np.searchsorted(np.cumsum(weights), coin / 2**64, "right")
                target = ends[first * len(ends) >> 64] if way == 1 else first * len(near) >> 64
                if way == 2:
                    target = near[target][second * len(near[target]) >> 64]
                if target not in barred:
                    break
            grown.append((chooser, target, kind))
            link += 1
        past.append(grown)
    return [list(row[:2]) for step in past for row in step]


@pytest.mark.parametrize("weights", [(0.25, 0.25, 0.5), (0.5, 0.5, 0)])
@pytest.mark.parametrize("seed", range(3))
def test_a_twin_is_the_one_that_plain_draws_give(seed, weights, monkeypatch):
    monkeypatch.setattr(twins, "_LINKS_PER_CHUNK", 50)
    steps, key = with_a_hub(seed), stream(seed, 0)
    both = np.zeros((2, len(WAYS)))
    both[:, :3] = weights
    grown = grow_twin(steps, pools_of(steps), both, key, silent)
    assert grown.tolist() == slow_twin(steps, weights, key)
