"""The triangles at each node.

Each link points from its end of lower degree to the other, so no node points at more than
sqrt(2 links) others and a hub at almost none. A triangle is found once, from its lowest corner.
"""

import numpy as np

from linkspace.compiled.intrinsics import at, choose, i64, prefetch
from linkspace.compiled.jit import inline, kernel
from linkspace.progress import Progress, chunks, part
from linkspace.schema.fields import Ints

_WORK_PER_CHUNK = 10_000_000
_AHEAD = 16


def triangles(degree: Ints, links: Ints, progress: Progress) -> Ints:
    """For a simple graph, given each node's degree and a row of two nodes for each link."""
    degree, links = degree.astype(np.uint32, copy=False), np.require(links, np.int32, ["C", "W"])
    first, upper = (
        np.zeros(len(degree) + 1, np.uint32),
        np.empty(len(links) + 2 * _AHEAD, np.uint32),
    )
    upper[len(links) :] = 0
    for is_placing in (False, True):
        for start, stop in chunks(0, len(links), _WORK_PER_CHUNK // 4, part(progress, 0, 0)):
            _point_upward(degree, links[start:stop], first, upper, is_placing)
        if not is_placing:
            np.cumsum(first, out=first)
    found, mark, node = np.zeros(len(degree), np.int64), np.zeros(len(degree), np.uint32), 0
    while node < len(degree):
        node = _count(first, upper, mark, found, node)
        progress(node / len(degree))
    return found


@inline
def _lower_end(degree: Ints, links: Ints, link: int) -> int:
    u, v = i64(links[at(link), 0]), i64(links[at(link), 1])
    lower: int = choose(i64(degree[at(u)]) << 32 | v < i64(degree[at(v)]) << 32 | u, u, v)
    return lower


@kernel
def _point_upward(degree: Ints, links: Ints, first: Ints, upper: Ints, is_placing: bool) -> None:
    """Count each node's links, or put them in place from its end down to `first`."""
    last = len(links) - 1
    for link in range(len(links)):
        prefetch(degree, links[at(min(link + 3 * _AHEAD, last)), 0])
        prefetch(degree, links[at(min(link + 3 * _AHEAD, last)), 1])
        prefetch(first, _lower_end(degree, links, min(link + 2 * _AHEAD, last)))
        if is_placing:
            prefetch(upper, first[at(_lower_end(degree, links, min(link + _AHEAD, last)))])
        lower = _lower_end(degree, links, link)
        if is_placing:
            first[at(lower)] -= 1
            upper[at(first[at(lower)])] = links[at(link), 0] ^ links[at(link), 1] ^ lower
        else:
            first[at(lower)] += 1


@kernel
def _count(first: Ints, upper: Ints, mark: Ints, found: Ints, node: int) -> int:
    """Go on from a node for a chunk of work. A mark is 1, plus the triangles found there."""
    work = 0
    while node < len(found) and work < _WORK_PER_CHUNK:
        start, stop = i64(first[at(node)]), i64(first[at(node + 1)])
        work += 1
        if stop - start > 1:
            for place in range(start, stop):
                mark[at(upper[at(place)])] = 1
                prefetch(first, upper[at(place + 2 * _AHEAD)])
                prefetch(upper, first[at(upper[at(place + _AHEAD)])])
            total = 0
            for place in range(start, stop):
                v, count = i64(upper[at(place)]), 0
                for beyond in range(i64(first[at(v)]), i64(first[at(v + 1)])):
                    w = upper[at(beyond)]
                    is_marked = mark[at(w)] > 0
                    mark[at(w)] += is_marked
                    count += is_marked
                mark[at(v)] += count
                total, work = total + count, work + 4 + i64(first[at(v + 1)]) - i64(first[at(v)])
            for place in range(start, stop):
                v = i64(upper[at(place)])
                if total:
                    found[at(v)] += mark[at(v)] - 1
                mark[at(v)] = 0
            found[at(node)] += total
        node += 1
    return node
