"""How long computations report progress, and how a caller stops them."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

Progress = Callable[[float], None]
"""Called often with the fraction done. Raise from it to abandon the computation."""


def silent(_fraction: float) -> None:
    """Ignore progress."""


def part(progress: Progress, low: float, high: float) -> Progress:
    """Progress for a step that takes the whole from `low` to `high`."""
    return lambda fraction: progress(low + (high - low) * fraction)


def chunks(start: int, stop: int, size: int, progress: Progress) -> Iterator[tuple[int, int]]:
    """Cut [start, stop) into ranges of at most `size`, reporting after each."""
    for low in range(start, stop, size):
        high = min(low + size, stop)
        yield low, high
        progress((high - start) / (stop - start))


@contextmanager
def reporting(title: str, progress: Progress | bool) -> Iterator[Progress]:
    """The function itself, or for True one that moves a bar, in a terminal or a notebook."""
    if callable(progress):
        yield progress
    elif not progress:
        yield silent
    else:
        from tqdm import tqdm

        look = "{desc}: {percentage:3.0f}%|{bar}| {elapsed}<{remaining}"
        with tqdm(desc=title[:60], total=1, bar_format=look, leave=False, miniters=0) as bar:

            def move(fraction: float) -> None:
                bar.update(max(min(fraction, 1) - bar.n, 0))

            yield move
