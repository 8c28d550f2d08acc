"""Values for the local model from an independent implementation, by `a`.

Steady states have cutoff 4,000 and simulations are 2,000 networks of 100,000 nodes. With two
links per node they have cutoff 2,000, and 400 networks.
"""

from linkspace import Local, Preferential, Redirection
from linkspace.schema.models import Model

EXPONENTS: dict[str, tuple[Model, float]] = {
    "preferential": (Preferential(), 3),
    "offset -0.5": (Preferential(offset=-0.5), 2.5),
    "offset 2": (Preferential(offset=2), 5),
    "preferential, 3 links": (Preferential(links_per_node=3), 3),
    "redirection 0.3": (Redirection(probability=0.3), 1 + 1 / 0.3),
    "local, a = 0.01": (Local(a=0.01), 2.0163),
    "local, a = 0.1": (Local(a=0.1), 2.1916),
    "local, a = 0.25": (Local(a=0.25), 2.6601),
    "local, a = 0.3167": (Local(a=0.3167), 3.0008),
    "local, a = 0.4": (Local(a=0.4), 3.657),
}
"""Each rule's limit: exact for linear weights, and from a hub's subtree for the local rule."""

TREE_CELLS = [(1,), (2,), (3,), (4,), (1, 2), (1, 3), (2, 2)]
TWO_LINK_CELLS = [(2,), (3,), (4,), (5,), (2, 3), (2, 4), (3, 3)]
"""What each row below holds: (i,) is c_i, and (i, j) is l_ij."""

PAPER = {
    0.1: [0.830461, 0.083275, 0.030218, 0.015289, 0.075686, 0.053832, 0.01006],
    0.25: [0.714346, 0.13912, 0.054698, 0.02794, 0.116443, 0.087429, 0.029977],
    0.5: [0.611237, 0.189791, 0.082076, 0.042128, 0.144823, 0.11463, 0.059489],
}
PAPER_EXPONENT = {0.1: 2.2927, 0.25: 2.9425, 0.5: 6.8146}
LINEAGE = {
    0.1: [0.846873, 0.077009, 0.027279, 0.013636, 0.057044, 0.042516, 0.020997],
    0.25: [0.722886, 0.137428, 0.05287, 0.026643, 0.100212, 0.077838, 0.041527],
    0.5: [0.613317, 0.190228, 0.08148, 0.041462, 0.134787, 0.109318, 0.066666],
}
LINEAGE_EXPONENT = {0.1: 2.1932, 0.25: 2.6674, 0.5: 5.3733}
SIMULATED = {
    0.1: [0.846577, 0.077319, 0.027255, 0.013592, 0.056861, 0.042282, 0.02069],
    0.25: [0.723217, 0.137576, 0.052803, 0.02654, 0.099814, 0.077305, 0.040954],
    0.5: [0.613447, 0.190349, 0.081513, 0.041395, 0.134512, 0.108795, 0.066112],
}
SIMULATED_STDERR = {
    0.1: [4.1e-05, 2.2e-05, 1.2e-05, 8e-06, 1.7e-05, 2e-05, 1.6e-05],
    0.25: [3e-05, 2.5e-05, 1.6e-05, 1.1e-05, 1.8e-05, 2.4e-05, 2.2e-05],
    0.5: [2.5e-05, 2.8e-05, 1.9e-05, 1.4e-05, 2e-05, 2.8e-05, 2.8e-05],
}
PAPER_1000_NODES = {
    0: [0.950251, 0.019704, 0.007496, 0.004102, 0.01921, 0.014558, 0.000567],
    0.1: [0.822946, 0.085193, 0.031221, 0.015915, 0.077121, 0.055332, 0.010615],
    0.25: [0.713539, 0.13912, 0.054732, 0.027974, 0.116408, 0.087442, 0.030008],
    0.5: [0.61119, 0.189767, 0.082062, 0.042121, 0.144807, 0.114613, 0.05948],
}
PAPER_2_LINKS = {
    0.25: [0.511703, 0.191382, 0.095306, 0.055143, 0.139287, 0.126058, 0.064792],
}
SIMULATED_2_LINKS = {
    0.25: [0.523095, 0.190075, 0.093462, 0.053372, 0.122404, 0.112495, 0.070809],
}
SIMULATED_2_LINKS_STDERR = {
    0.25: [7.2e-05, 6e-05, 4.2e-05, 3.5e-05, 4.3e-05, 5.7e-05, 7.1e-05],
}


def read_cells(result, cells, errors=False):
    """The values of `cells` in a result, or their standard errors."""
    c, l = result.degree_distribution, result.link_space
    column = dict(zip(c.degree, c.stderr if errors else c.fraction, strict=True))
    matrix = l.stderr if errors else l.l
    return [column[i] if not j else matrix[i - 1, j[0] - 1] for i, *j in cells]
