"""Networks that are already in memory. Neither networkx nor igraph is imported."""

from typing import Any

import numpy as np

from linkspace.errors import InputError
from linkspace.readers.edge_list import number_nodes
from linkspace.readers.reading import Links, NamedNodes, Reading


def read_object(network: Any, reading: Reading) -> Links:
    if hasattr(network, "get_edgelist"):
        reading.format = "igraph"
        return Links(network.vcount(), np.array(network.get_edgelist(), np.int64).reshape(-1, 2))
    if hasattr(network, "is_multigraph"):
        reading.format = "networkx"
        return _named(network.nodes, network.edges(), reading)

    reading.format = "array"
    try:
        ends = np.asarray(network)
    except ValueError:
        ends = np.empty(0)
    if ends.ndim != 2 or ends.shape[1] != 2:
        raise InputError(f"An edge array needs a row of two nodes for each link; got {ends.shape}.")
    if ends.dtype.kind in "iu":
        return number_nodes(ends.astype(np.int64))
    rows = ends.tolist()
    for number, row in enumerate(rows):
        if any(name is None or name != name for name in row):
            raise InputError(f"Row {number} of the edge array is missing a node.")
    return _named((name for row in rows for name in row), rows, reading)


def _named(names: Any, links: Any, reading: Reading) -> Links:
    nodes = NamedNodes(reading)
    for name in names:
        nodes.declare(name)
    for source, target in links:
        nodes.link(source, target)
    return nodes.links()
