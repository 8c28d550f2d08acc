"""The one shape of a simulated, solved or measured network. Columns are parallel arrays."""

from pydantic import Field

from linkspace.schema.fields import Column, Degrees, MaskedColumn, Matrix, Result


class Note(Result):
    """Something the reader must know before using the numbers."""

    code: str
    message: str


class Estimate(Result):
    """A number and its standard error, or null and the reason."""

    value: float | None = Field(None, allow_inf_nan=False)
    uncertainty: float | None = Field(None, allow_inf_nan=False)
    reason: str | None = None


class TailExponent(Estimate):
    """gamma in c_i ~ i^-gamma. A fit to samples also says which of them it used."""

    lower_bound: int | None = Field(None, description="The lowest degree in the fitted tail.")
    tail_size: int | None = Field(None, description="Nodes in the tail, over all replicas.")


class DegreeDistribution(Result):
    """c_i, the fraction of nodes of degree i, for every degree that occurs."""

    degree: Degrees
    fraction: Column
    stderr: Column | None = None


class LinkSpace(Result):
    """l_ij, the link ends from degree i to degree j per node, for degrees 1, 2, 3, ..."""

    degree: Degrees
    l: Matrix
    stderr: Matrix | None = None
    beyond: float = Field(description="Mass outside the block: sum(l) + beyond = mean degree.")


class Neighbours(Result):
    """What surrounds the nodes of each degree.

    An entry is null where it is undefined: a mean over no neighbours, or the error of a mean for
    a degree that only one replica has.
    """

    degree: Degrees
    mean_degree: MaskedColumn = Field(description="Mean degree of their neighbours.")
    beta: MaskedColumn = Field(description="beta_i, the mean of 1/degree over their neighbours.")
    walk_arrival: Column = Field(
        description="P'_i, the chance that one step from a uniform node ends at degree i."
    )
    preferential: Column = Field(description="i c_i / <k>, that chance under preferential choice.")
    mean_degree_stderr: MaskedColumn | None = None
    beta_stderr: MaskedColumn | None = None
    walk_arrival_stderr: Column | None = None
    preferential_stderr: Column | None = None


class AttachmentKernel(Result):
    """Theta_i, the links per new node that land on degree i."""

    degree: Degrees
    theta: Column


class Summary(Result):
    """The network in a few numbers. Counts are null where the network is infinite."""

    nodes: int | None
    links: int | None
    mean_degree: float
    max_degree: int | None = Field(description="The largest in any replica; null in a solution.")
    assortativity: Estimate
    exponent: TailExponent


class Measurement(Result):
    """A network, or the mean of an ensemble, in link space."""

    degree_distribution: DegreeDistribution
    link_space: LinkSpace
    neighbours: Neighbours
    summary: Summary
    notes: list[Note]


class Simulation(Measurement):
    """The mean of an ensemble, with standard errors across its replicas."""

    seed: int = Field(description="Grows the same ensemble again.")
