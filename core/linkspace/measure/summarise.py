"""Turn a tally into means and standard errors."""

import numpy as np

from linkspace.measure import tally as t
from linkspace.measure.power_law import fit_groups
from linkspace.measure.tally import Tally
from linkspace.schema.fields import Floats, Ints
from linkspace.schema.results import (
    DegreeDistribution,
    Estimate,
    LinkSpace,
    Measurement,
    Neighbours,
    Note,
    Summary,
    TailExponent,
)

_TAIL_FIT = Note(
    code="tail_fit",
    message="The exponent is a power-law fit to the tail of a finite sample. It does not show "
    "that the tail is a power law, and on growing networks it nears its limit slowly: its "
    "uncertainty covers sampling, not that bias.",
)


def summarise(tally: Tally) -> Measurement:
    """The result for networks that all have the same numbers of nodes and links."""
    replicas = int(tally.whole[t.REPLICAS])
    nodes = round(tally.whole[t.NODES] / replicas)
    ends = round(tally.whole[t.ENDS] / replicas)
    degree, rows = tally.by_degree.totals()
    sums = rows.T
    distribution = DegreeDistribution(
        degree=degree,
        fraction=sums[t.X] / (replicas * nodes),
        stderr=_stderr(sums[t.X], sums[t.XX], replicas, nodes),
    )
    exponent = _exponent(tally, degree, replicas)
    return Measurement(
        degree_distribution=distribution,
        link_space=_link_space(tally, replicas, nodes),
        neighbours=_neighbours(distribution, sums, replicas, nodes, ends),
        summary=Summary(
            nodes=nodes,
            links=ends // 2,
            mean_degree=ends / nodes,
            max_degree=int(degree[-1]),
            assortativity=_assortativity(tally.whole),
            exponent=exponent,
        ),
        notes=[] if exponent.value is None else [_TAIL_FIT],
    )


def _stderr(total: Floats, squares: Floats, replicas: int, divisor: float = 1) -> Floats | None:
    """The standard error of the mean of x / divisor, from the sums of x and of its square."""
    if replicas < 2:
        return None
    spread = np.maximum(squares - total * (total / replicas), 0)
    stderr: Floats = np.sqrt(spread / (replicas * (replicas - 1))) / divisor
    return stderr


def _link_space(tally: Tally, replicas: int, nodes: int) -> LinkSpace:
    total, squares = (lower + np.tril(lower, -1).T for lower in np.moveaxis(tally.block, 2, 0))
    return LinkSpace(
        degree=np.arange(1, len(total) + 1),
        l=total / (replicas * nodes),
        stderr=_stderr(total, squares, replicas, nodes),
        beyond=(tally.whole[t.ENDS] - total.sum()) / (replicas * nodes),
    )


def _neighbours(
    distribution: DegreeDistribution, sums: Floats, replicas: int, nodes: int, ends: int
) -> Neighbours:
    degree = distribution.degree
    class_ends = np.maximum(degree, 1) * sums[t.X]

    def mean(y: int) -> Floats:
        return np.ma.masked_where(degree == 0, sums[y] / class_ends)

    def stderr(y: int, yy: int, yx: int) -> Floats | None:
        """The error of a ratio of two sums over replicas, by the delta method."""
        if replicas < 2:
            return None
        ratio = sums[y] / sums[t.X]
        residual = np.maximum(sums[yy] - 2 * ratio * sums[yx] + ratio**2 * sums[t.XX], 0)
        error = np.sqrt(residual * replicas / (replicas - 1)) / class_ends
        return np.ma.masked_where(sums[t.PRESENT] < 2, error)

    weight = degree * nodes / ends
    return Neighbours(
        degree=degree,
        mean_degree=mean(t.S),
        beta=mean(t.W),
        walk_arrival=sums[t.W] / (replicas * nodes),
        preferential=weight * distribution.fraction,
        mean_degree_stderr=stderr(t.S, t.SS, t.SX),
        beta_stderr=stderr(t.W, t.WW, t.WX),
        walk_arrival_stderr=_stderr(sums[t.W], sums[t.WW], replicas, nodes),
        preferential_stderr=None if distribution.stderr is None else weight * distribution.stderr,
    )


def _assortativity(whole: Floats) -> Estimate:
    defined = int(whole[t.R_COUNT])
    if not defined:
        return Estimate(reason="All linked nodes have one degree, so there is no correlation.")
    stderr = _stderr(whole[t.R], whole[t.RR], defined)
    return Estimate(
        value=whole[t.R] / defined, uncertainty=None if stderr is None else float(stderr)
    )


def _exponent(tally: Tally, degree: Ints, replicas: int) -> TailExponent:
    keys, rows = tally.by_group.totals()
    counts = np.zeros((min(replicas, t.GROUPS), len(degree)))
    counts[keys % t.GROUPS, np.searchsorted(degree, keys // t.GROUPS)] = rows[:, 0]
    return fit_groups(degree[degree > 0], counts[:, degree > 0])
