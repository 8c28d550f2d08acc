"""An ensemble of networks, and how it is cut into shards."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from linkspace.schema.complaints import refuse
from linkspace.schema.fields import NUMBER, MatrixSize, NodeCount, Seeded
from linkspace.schema.models import Model

_MOST_LINKS = 500_000_000
"""Places in a pool of neighbours have 32 bits."""
_REPLICA_OVERHEAD = 4_000
_SMALLEST_SHARD = 1_000_000
_USUAL_SHARD = 12_000_000
_MOST_FULL_SHARDS = 256


class Ensemble(Seeded):
    """Independent networks grown by one rule to one size."""

    model: Model
    nodes: NodeCount = Field(description="Nodes in each network.")
    replicas: Annotated[int, Field(ge=1, le=10_000_000), NUMBER] = Field(
        1, description="How many networks. Standard errors need two or more."
    )
    matrix_size: MatrixSize = 100

    @model_validator(mode="after")
    def _can_grow(self) -> Self:
        m = self.model.m
        if self.nodes <= m:
            raise refuse(
                "nodes", self.nodes, f"Growth starts from links_per_node + 1 = {m + 1} nodes"
            )
        is_tree = m == getattr(self.model, "walk_length", 1) == 1 and self.model.kind != "mixture"
        if not is_tree and self.links > _MOST_LINKS:
            raise refuse("nodes", self.nodes, f"This model is limited to {_MOST_LINKS:,} links")
        return self

    @property
    def title(self) -> str:
        networks = f"{self.replicas:,} network" + "s" * (self.replicas > 1)
        return f"{self.model.title()}, {networks} of {self.nodes:,}"

    @property
    def links(self) -> int:
        """Links in each network."""
        m = self.model.m
        return m * self.nodes - m * (m + 1) // 2

    @property
    def memory(self) -> int:
        """A bound on the bytes that growing and measuring a shard take."""
        return self.nodes * self.model.bytes_per_node + 200 * self.matrix_size**2

    @property
    def work(self) -> int:
        """The cost of the whole ensemble, in the units of `Rule.work_per_node`."""
        return self.replicas * (self.nodes * self.model.work_per_node + _REPLICA_OVERHEAD)

    def shards(self) -> list[range]:
        """The replicas of each shard.

        The cut depends on the ensemble alone, so sums are always taken in the same order. Shards
        shrink toward the end so that workers finish together, and their number is bounded so
        that memory does not grow with the replicas.
        """
        each = self.work // self.replicas
        smallest = -(-_SMALLEST_SHARD // each)
        largest = max(_USUAL_SHARD // each, -(-self.replicas // _MOST_FULL_SHARDS))
        shards: list[range] = []
        start = 0
        while start < self.replicas:
            size = max(smallest, min(largest, (self.replicas - start) // 3))
            shards.append(range(start, min(start + size, self.replicas)))
            start += size
        return shards
