"""Working memory for kernels that read at random."""

from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

_HUGE_PAGE, _CACHE_LINE = 2 << 20, 64


def workspace(length: int, dtype: DTypeLike) -> NDArray[Any]:
    """An uninitialised array that lies on whole cache lines, or if it is large on huge pages.

    numpy asks Linux for huge pages for arrays of 4 MiB and more, but does not align them.
    """
    size = length * np.dtype(dtype).itemsize
    unit = _CACHE_LINE if size < _HUGE_PAGE // 8 else _HUGE_PAGE
    pages = np.empty(size + 2 * unit, np.uint8)
    start = -pages.ctypes.data % unit
    return pages[start : start + size].view(dtype)
