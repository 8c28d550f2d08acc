"""A fit of the local model to a real network."""

import math
from typing import Annotated, Literal

from pydantic import Field

from linkspace.errors import InputError
from linkspace.schema.fields import NUMBER, Result, Seeded
from linkspace.schema.models import MOST_LINKS_PER_NODE, LinksPerNode
from linkspace.schema.results import DegreeDistribution, Estimate, Note
from linkspace.show import fits
from linkspace.show.overview import Overview
from linkspace.show.report import Report

GRID = (0, 0.01, 0.025, *(step / 20 for step in range(1, 21)))
"""The values of a at which ensembles are grown, one to a shard."""


class FitOptions(Seeded):
    links_per_node: LinksPerNode | None = Field(
        None, description="If null, about half the mean degree."
    )
    replicas: Annotated[int, Field(ge=20, le=10_000), NUMBER] = Field(
        100, description=f"Networks grown at each of {len(GRID)} values of a."
    )

    @property
    def trials(self) -> int:
        """Further networks grown at the fitted a, to calibrate the interval and the test."""
        return 5 * self.replicas - 1

    def links_for(self, nodes: int, links: int) -> int:
        """Links per node for a network of this many linked nodes, if it can be fitted at all."""
        # The m at which the model, with its starting clique, has this many links.
        half = nodes - 0.5
        m = self.links_per_node or max(round(half - math.sqrt(max(half**2 - 2 * links, 0))), 1)
        if m > MOST_LINKS_PER_NODE:
            raise InputError(
                f"The model has at most {MOST_LINKS_PER_NODE} links per node; got {m}."
            )
        if nodes < m + 10:
            raise InputError(f"A fit needs at least {m + 10} nodes with links; got {nodes}.")
        return m


class Difference(Result):
    """One bin in which the network and the fitted model are compared."""

    quantity: Literal["degree_distribution", "link_space"]
    where: str
    network: float = Field(description="Nodes, or links.")
    model: float
    deviations: float = Field(description="The gap, over the spread between the model's networks.")


class Tests(Result):
    """The p-value of each half of the test alone."""

    degree_distribution: float
    link_space: float


class Distributions(Result):
    network: DegreeDistribution
    model: DegreeDistribution


class Fit(Report):
    """The a that best explains a network, and whether the model explains it at all."""

    a: Estimate
    interval: list[float] = Field(min_length=2, max_length=2, description="95% confidence.")
    links_per_node: int
    p_value: float = Field(description="The share of the model's own networks that fit as badly.")
    verdict: Literal["consistent", "rejected"]
    tests: Tests
    differences: list[Difference] = Field(description="The largest first.")
    degree_distribution: Distributions
    notes: list[Note]
    seed: int

    TABLES = {"differences": fits.differences, "degree_distribution": fits.both_distributions}
    FIGURES = {"degree_distribution": fits.figure}

    def _outline(self) -> Overview:
        return fits.outline(self)
