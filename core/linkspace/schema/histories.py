"""What the order of a network's links says about the rule that grew it."""

from collections.abc import Iterable
from typing import Literal

from pydantic import Field

from linkspace.errors import InputError, NoTimesError
from linkspace.schema.ensemble import Ensemble
from linkspace.schema.fields import Column, Degrees, MaskedColumn, Result
from linkspace.schema.models import Way
from linkspace.schema.networks import NetworkInput
from linkspace.schema.results import Estimate, Note
from linkspace.show import histories
from linkspace.show.overview import Overview
from linkspace.show.report import Report

FEWEST_CHOICES = 30
HIGHEST_EXPONENT = 3
RuleName = Literal["random", "preferential", "power", "local"]


def check_has_history(read: NetworkInput, doubts: Iterable[Note]) -> None:
    if read.two_mode:
        raise InputError(
            "The network has two kinds of node, and these rules let any node link to any other. "
            "Project it onto one kind first."
        )
    if not (read.columns and read.columns.time):
        unread = "".join(f" {note.message}" for note in doubts if note.code == "times_unread")
        raise NoTimesError(
            f"The network's links have no times.{unread} Read it again with the option `time`: the "
            "name or number of a column, or `rows` if the links are listed in order."
        )


class Parameter(Estimate):
    """A fitted number. 1.96 uncertainties either side of it hold all of its interval."""

    interval: list[float] | None = Field(None, description="95%, by the profile likelihood.")


class FittedRule(Result):
    rule: RuleName
    parameter: Parameter | None = Field(description="`a` of `local`, or the exponent of `power`.")
    log_likelihood: float
    ratio: float = Field(description="A choice's probability over random's, as a geometric mean.")
    aic: float
    p_value: float = Field(description="Of Vuong's test against the best rule.")
    clearly_beaten: bool = Field(description="Whether that is under 0.05.")


class FittedWay(Result):
    way: Way
    weight: Parameter
    loss_without: float = Field(description="The log-likelihood lost by a fit without this way.")
    with_random: float = Field(description="The log-likelihood of this way and `random` alone.")


class FittedMixture(Result):
    log_likelihood: float
    ratio: float
    ways: list[FittedWay]


class MeasuredKernel(Result):
    """A node's rate by bin of degree, with the first bin as 1. Null where nothing fixes it."""

    degree: Column = Field(description="The mean of the nodes that were chosen in the bin.")
    rate: MaskedColumn
    stderr: MaskedColumn
    lowest_degree: Degrees = Field(description="Where the bin starts.")
    choices: Degrees


class Periods(Result):
    """`a`, fitted apart in equal runs of choices."""

    first_choice: Degrees = Field(description="Counted from 0.")
    a: Column
    uncertainty: Column
    time: Column | None = Field(description="Of that choice, or null for time=rows.")


class Choices(Result):
    """The fits to the links of one kind."""

    choices: int
    best: RuleName = Field(description="By AIC.")
    rules: list[FittedRule] = Field(description="The best first.")
    mixture: FittedMixture
    kernel: MeasuredKernel
    periods: Periods


class History(Report):
    """The growth rules, ranked by their exact likelihood on a network's history."""

    answer: list[str] = Field(description="In words, for people.")
    arrivals: Choices | None = Field(description="Links from a new node to one that was there.")
    later: Choices | None = Field(description="Links between two nodes that were there.")
    unscored: int = Field(description="Links between two new nodes.")
    simulation: Ensemble | None = Field(description="A request that grows the arrivals' mixture.")
    notes: list[Note]

    TABLES = {
        "rules": histories.rules,
        "mixture": histories.ways,
        "kernel": histories.of_each_part("kernel"),
        "periods": histories.of_each_part("periods"),
    }
    FIGURES = {"history": histories.figure}

    def has(self, name: str) -> bool:
        return super().has(name) and bool(self.arrivals or self.later)

    def _outline(self) -> Overview:
        return histories.outline(self)
