"""A picture of each network."""

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from scipy.sparse import coo_array, csgraph

from linkspace.schema.fields import Floats, Ints
from linkspace_service.plots.style import colour, panels
from linkspace_service.plots.subjects import Order
from linkspace_worker.schema.kinds import MOST_NODES_DRAWN


def network(figure: Figure, order: Order) -> None:
    axes = panels(figure, [subject.name for subject in order.subjects], columns=3, size=3.6)
    for panel, subject in zip(axes, order.subjects, strict=True):
        edges = np.frombuffer(subject.data, "<i4").reshape(-1, 2)
        if edges.max() >= MOST_NODES_DRAWN:
            edges = edges[edges.max(axis=1) < MOST_NODES_DRAWN]
            caption = f"its first {MOST_NODES_DRAWN:,} nodes"
            panel.text(0.5, 0, caption, ha="center", va="top", transform=panel.transAxes)
        edges = np.unique(edges, return_inverse=True)[1].reshape(-1, 2)
        degree = np.bincount(edges.ravel())
        places = _relax(_fan_out(edges, degree), edges)
        panel.add_collection(LineCollection(list(places[edges]), color="#777777", linewidth=0.5))
        size = 110 * np.sqrt(degree / len(degree))
        panel.scatter(*places.T, s=size, color=colour(0), linewidth=0, zorder=2)
        panel.set_aspect("equal", "datalim")
        panel.set_axis_off()


def _fan_out(edges: Ints, degree: Ints) -> Floats:
    """Give each branch of a spanning tree an angle in proportion to its nodes."""
    nodes = len(degree)
    graph = coo_array((np.ones(len(edges)), tuple(edges.T)), (nodes, nodes))
    component = csgraph.connected_components(graph, directed=False)[1]
    by_degree = np.argsort(-degree, kind="stable")
    hubs = by_degree[np.unique(component[by_degree], return_index=True)[1]]
    # An extra node joins the components' hubs, and is the root.
    joined = np.r_[edges, np.c_[hubs, np.full_like(hubs, nodes)]]
    graph = coo_array((np.ones(len(joined)), tuple(joined.T)), (nodes + 1, nodes + 1))
    order, parent = csgraph.breadth_first_order(graph, nodes, directed=False)
    size = np.ones(nodes + 1)
    for node in order[:0:-1]:
        size[parent[node]] += size[node]
    places, taken = np.zeros((nodes + 1, 2)), np.zeros(nodes + 1)
    for node in order[1:]:
        taken[node] = taken[parent[node]]
        taken[parent[node]] += size[node]
        angle = 2 * np.pi * (taken[node] + size[node] / 2) / nodes
        step = np.sqrt(size[node]) * np.array([np.cos(angle), np.sin(angle)])
        places[node] = places[parent[node]] + step
    return places[:nodes]


def _relax(places: Floats, edges: Ints, steps: int = 60) -> Floats:
    """Fruchterman and Reingold's springs and repulsion, with a weak pull to the centre."""
    points = places.astype(np.float32)
    for reach in np.linspace(1.5, 0.05, steps):
        points -= points.mean(axis=0)
        square = (points**2).sum(axis=1)
        push = 1 / np.maximum(square[:, None] + square - 2 * points @ points.T, 0.01)
        np.fill_diagonal(push, 0)
        force = points * push.sum(axis=1)[:, None] - push @ points - 0.3 * points
        along = points[edges[:, 1]] - points[edges[:, 0]]
        pull = along * np.linalg.norm(along, axis=1)[:, None]
        np.add.at(force, edges[:, 0], pull)
        np.subtract.at(force, edges[:, 1], pull)
        points += force * reach / np.maximum(np.linalg.norm(force, axis=1), 10)[:, None]
    return points.astype(float)
