"""A network against random simple graphs that have its degrees."""

from typing import Annotated

from pydantic import Field

from linkspace.schema.fields import NUMBER, Column, Degrees, MaskedMatrix, Matrix, Result, Seeded
from linkspace.schema.notes import Note
from linkspace.show import null_models, tables
from linkspace.show.overview import Overview
from linkspace.show.report import Report

BYTES_PER_LINK = 200
_SMALLEST_SHARD = 4_000_000
_MOST_SHARDS = 200


class NullModelOptions(Seeded):
    replicas: Annotated[int, Field(ge=2, le=100_000), NUMBER] = Field(
        100, description="Rewired copies. Each starts from the network."
    )
    swaps_per_link: Annotated[float, Field(gt=0, le=100_000), NUMBER] = Field(
        20, description="Swaps tried for each copy, refused ones included."
    )

    def swaps(self, links: int) -> int:
        return max(round(self.swaps_per_link * links), 1)

    def work_per_replica(self, links: int) -> int:
        """In the units of `Rule.work_per_node`."""
        return self.swaps(links) + 10 * links + 20_000

    def shards(self, links: int) -> list[range]:
        """The replicas of each."""
        size = max(
            _SMALLEST_SHARD // self.work_per_replica(links), -(-self.replicas // _MOST_SHARDS)
        )
        return [range(n, min(n + size, self.replicas)) for n in range(0, self.replicas, size)]


class Compared(Result):
    """One number, for the network and for its copies. What is undefined is null, with a reason."""

    network: float | None = None
    mean: float | None = None
    spread: float | None = Field(None, description="The standard deviation between copies.")
    z: float | None = None
    p_value: float | None = Field(None, description="Two-sided, by rank among the copies.")
    reason: str | None = None


class Profile(Result):
    """The correlation profile of Maslov and Sneppen. A bin with too few links is null."""

    edges: Degrees = Field(description="Bin b holds the degrees from edges[b] to edges[b + 1] - 1.")
    ratio: MaskedMatrix = Field(description="The network's links over the copies' mean.")
    z: MaskedMatrix
    links: Matrix
    mean_links: Matrix


class Curve(Result):
    """A quantity by degree, for the network and for its copies."""

    degree: Degrees
    network: Column
    mean: Column
    spread: Column


class NullModel(Report):
    """Which of a network's correlations its degrees alone explain."""

    answer: list[str] = Field(description="In words, for people.")
    assortativity: Compared
    clustering: Compared = Field(description="The mean over nodes of degree 2 or more.")
    profile: Profile
    neighbours: Curve = Field(description="The neighbours' mean degree.")
    rich_club: Curve = Field(description="The density of links among the nodes above each degree.")
    links_moved: float = Field(description="The share of the network's links that a copy lacks.")
    swaps_made: float = Field(description="The share of the swaps that were not refused.")
    notes: list[Note]
    seed: int

    TABLES = {
        "comparison": null_models.comparison,
        "profile": null_models.profile_cells,
        "neighbours": tables.of_part("neighbours"),
        "rich_club": tables.of_part("rich_club"),
    }
    FIGURES = {"profile": null_models.profile, "null_model": null_models.curves}

    def _outline(self) -> Overview:
        return null_models.outline(self)
