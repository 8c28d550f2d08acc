"""Which lane a worker serves next."""

from linkspace_worker.store.layout import LANES


class FairShare:
    """Stride scheduling: while several lanes wait, each gets twice the time of the next.

    So small jobs overtake large ones, and large ones still finish.
    """

    def __init__(self) -> None:
        self._used = [0.0] * LANES

    def order(self) -> list[int]:
        """The lanes, most deserving first."""
        return sorted(range(LANES), key=self._used.__getitem__)

    def charge(self, lane: int, seconds: float) -> None:
        """Count time spent on the first lane of `order` that had work."""
        # The lanes ahead of it were empty, and may not save up their turns.
        self._used = [max(used - self._used[lane], 0) for used in self._used]
        self._used[lane] = seconds * 2**lane
