"""Working memory for kernels that read at random."""

from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

_HUGE_PAGE = 2 << 20


def workspace(length: int, dtype: DTypeLike) -> NDArray[Any]:
    """An uninitialised array that lies on whole huge pages, where the system has them.

    numpy asks Linux for huge pages for arrays of 4 MiB and more, but does not align them.
    """
    size = length * np.dtype(dtype).itemsize
    if size < _HUGE_PAGE // 8:
        return np.empty(length, dtype)
    pages = np.empty(size + 2 * _HUGE_PAGE, np.uint8)
    start = -pages.ctypes.data % _HUGE_PAGE
    return pages[start : start + size].view(dtype)
