"""The growth rules.

Growth starts from two nodes and one link. Each new node draws its target on the network as it
stood before the node came.
"""

from typing import Annotated, Literal

from pydantic import Field

from linkspace.schema.fields import Probability, Specification


class Rule(Specification):
    """What every growth rule has."""

    @property
    def m(self) -> int:
        """Links per new node."""
        return 1

    @property
    def bytes_per_node(self) -> int:
        """An upper bound on the memory that growing and measuring take."""
        return 10

    @property
    def work_per_node(self) -> int:
        """The cost of one new node, in units of one link under the one-step local rule."""
        return self.m


class Local(Rule):
    """Pick a uniform node. With probability `a` link to it, otherwise to a uniform neighbour."""

    kind: Literal["local"] = "local"
    a: Probability = Field(description="The chance of linking to the picked node itself.")

    @property
    def bytes_per_node(self) -> int:
        return 14


class Random(Rule):
    """Link to a uniform node."""

    kind: Literal["random"] = "random"


class Preferential(Rule):
    """Link to a node in proportion to its degree."""

    kind: Literal["preferential"] = "preferential"


Model = Annotated[Local | Random | Preferential, Field(discriminator="kind")]
