"""How to read a network, and what was measured on it."""

from typing import Annotated, Literal

from pydantic import Field, field_validator

from linkspace.schema.fields import ADDED, MAX_MATRIX_SIZE, Result, Specification, WithClustering
from linkspace.schema.results import AttachmentKernel, Note, Sample, Summary
from linkspace.show import measurements, tables
from linkspace.show.overview import Overview

Format = Literal[
    "edgelist",
    "adjacency",
    "adjlist",
    "sif",
    "metis",
    "mtx",
    "pajek",
    "dl",
    "gml",
    "graphml",
    "gexf",
    "dot",
    "json",
    "xlsx",
    "xls",
    "ods",
    "parquet",
    "npy",
    "npz",
    "mat",
]

_OF_MEASURING = ("beyond_block", "rival_fits_better", "snapshot_kernel")
DateOrder = Literal["dmy", "mdy"]
Delimiter = Literal["space", "tab", "comma", "semicolon", "bar"]


class ReadOptions(Specification):
    """None is needed for an ordinary file."""

    format: Format | None = Field(None, description="Found from the content if left out.")
    source: str | None = Field(
        None, max_length=200, description="The column of one end: its name, or number from 1."
    )
    target: str | None = Field(None, max_length=200, description="The column of the other end.")
    time: Annotated[str | None, ADDED] = Field(
        None,
        max_length=200,
        description="The column of each link's time, or `rows` for the file's order. A column that "
        "is plainly a time is taken without being named.",
    )
    date_order: Annotated[DateOrder | None, ADDED] = Field(
        None, description="For dates like 01/02/2024, if no day above 12 settles it."
    )
    two_mode: Annotated[bool | None, ADDED] = Field(
        None, description="Whether the two ends are different kinds of node, whatever their names."
    )
    header: bool | None = Field(None, description="Whether a table's first row is no link.")
    delimiter: Delimiter | None = None
    member: str | None = Field(
        None,
        max_length=500,
        description="The file in an archive, or the sheet or matrix in a file.",
    )
    matrix_size: int = Field(100, ge=1, le=MAX_MATRIX_SIZE)
    clustering: WithClustering = False

    @field_validator("source", "target", "time", mode="before")
    @classmethod
    def _number_as_text(cls, column: object) -> object:
        return str(column) if isinstance(column, int) else column


class ReadLimits(Specification):
    """What a file may unpack to."""

    max_unpacked_bytes: int = Field(1 << 30, gt=0, lt=1 << 32)
    max_nesting: int = Field(3, ge=0, description="Archives inside one another.")
    max_links: int = Field(100_000_000, gt=0, le=10**9, description="Also caps declared nodes.")


class InputColumns(Result):
    """The columns that were read, each by its name or else its number from 1."""

    source: str | None = None
    target: str | None = None
    time: str | None = None


class NetworkInput(Result):
    """What was read, and what was dropped."""

    format: str
    encoding: str | None
    containers: list[str] = Field(description="What it was unpacked from, outermost first.")
    self_loops_dropped: int
    repeats_dropped: int
    columns: Annotated[InputColumns | None, ADDED] = Field(
        None, description="Null for a format that has no columns."
    )
    sample: Annotated[list[list[str]], ADDED] = Field(
        [], description="The first five links, by their names in the file."
    )
    two_mode: Annotated[bool, ADDED] = False


class NetworkSummary(Summary):
    isolated_nodes: int

    @property
    def linked_nodes(self) -> int:
        return (self.nodes or 0) - self.isolated_nodes


class MeasuredNetwork(Sample):
    """One real network in link space, as a simple undirected graph."""

    summary: NetworkSummary
    kernel: AttachmentKernel
    input: NetworkInput

    TABLES = Sample.TABLES | {"kernel": tables.of_part("kernel"), "link_cells": tables.link_cells}

    @property
    def doubts(self) -> list[Note]:
        """The warnings that bear on whether the network was read as it was meant."""
        return [n for n in self.notes if n.level == "warning" and n.code not in _OF_MEASURING]

    def _outline(self) -> Overview:
        return measurements.of_network(self)
