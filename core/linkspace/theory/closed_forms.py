"""The paper's exact steady states, in forms that hold their accuracy at any degree."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import betainc

from linkspace.errors import InputError
from linkspace.schema.fields import Floats


def _degrees(values: ArrayLike) -> Floats:
    degrees = np.asarray(values, dtype=float)
    wrong = degrees[~np.isfinite(degrees) | (degrees < 1) | (degrees != np.floor(degrees))]
    if wrong.size:
        raise InputError(f"Degrees must be whole numbers of 1 or more; got {wrong[0]}.")
    return degrees


def random_degree_distribution(degree: ArrayLike) -> Floats:
    """c_i = 2^-i, for random attachment."""
    return 0.5 ** _degrees(degree)


def preferential_degree_distribution(degree: ArrayLike) -> Floats:
    """c_i = 4 / (i (i+1) (i+2)), for preferential attachment."""
    i = _degrees(degree)
    return 4 / (i * (i + 1) * (i + 2))


def random_link_space(i: ArrayLike, j: ArrayLike) -> Floats:
    """l_ij for random attachment. The arguments broadcast.

    Each of the paper's two sums is a negative binomial distribution function, so with I the
    regularised incomplete beta function,

        l_ij = 2^(1-j) I_{1/3}(i, j-1) + 2^(1-i) I_{1/3}(j, i-1).

    >>> import linkspace
    >>> round(float(linkspace.random_link_space(2, 3)) * 12, 12)
    1.0
    """

    def one_way(newer: Floats, older: Floats) -> Floats:
        share: Floats = betainc(newer, np.maximum(older - 1, 1), 1 / 3)
        return (older > 1) * 0.5 ** (older - 1) * share

    return one_way(_degrees(i), _degrees(j)) + one_way(_degrees(j), _degrees(i))


def preferential_link_space(i: ArrayLike, j: ArrayLike) -> Floats:
    """l_ij for preferential attachment. The arguments broadcast.

    The paper's factorials cancel, and with n = i + j leave

        l_ij = 4 / (i (i+1) j (j+1)) - 24 / ((n-1) n (n+1) (n+2)).

    >>> import linkspace
    >>> round(float(linkspace.preferential_link_space(1, 2)) * 15, 12)
    2.0
    """
    i, j = _degrees(i), _degrees(j)
    n = i + j
    return 4 / ((i * (i + 1)) * (j * (j + 1))) - 24 / ((n - 1) * n * (n + 1) * (n + 2))
