"""What a comparison with rewired copies says, in words."""

from collections.abc import Iterator

from linkspace.schema.notes import Note
from linkspace.schema.null_models import Compared
from linkspace.show.overview import number

_LEVEL = 0.05
_FROZEN = (
    "No other graph has these degrees, as with a star or a complete graph. They explain "
    "everything, and there is nothing to test."
)


def answer(
    assortativity: Compared, clustering: Compared, is_frozen: bool, is_two_mode: bool, replicas: int
) -> list[str]:
    if is_frozen:
        return [_FROZEN]
    beside = _beside("assortativity", assortativity, replicas)
    first = f"{beside} {_share(assortativity, replicas)}".strip()
    if is_two_mode:
        return [first, "A two-mode network has no triangles, and its copies keep the two modes."]
    return [first, _beside("mean clustering", clustering, replicas)]


def _is_far_out(found: Compared, replicas: int) -> bool:
    """Beyond every copy, or by many spreads."""
    return (found.p_value or 1) < min(3 / (replicas + 1), 1) or abs(found.z or 0) > 5


def _beside(name: str, found: Compared, replicas: int) -> str:
    if found.network is None or found.mean is None or found.p_value is None:
        return f"There is no {name}. {found.reason}"
    verdict = "is within chance"
    if found.p_value <= _LEVEL:
        verdict = f"is {'higher' if found.network > found.mean else 'lower'} than chance allows"
    elif _is_far_out(found, replicas):
        verdict = "lies outside them, but they are too few to rule out chance"
    z = "" if found.z is None else f", z = {found.z:.1f}"
    return (
        f"The {name} is {found.network:.4g}, and copies with the same degrees have "
        f"{number(found.mean, found.spread)}. The network's {verdict} (p = {found.p_value:.2g}{z})."
    )


def _share(found: Compared, replicas: int) -> str:
    if not found.network or found.mean is None or found.p_value is None:
        return ""
    if found.p_value > _LEVEL and not _is_far_out(found, replicas):
        return "The degrees alone can explain all of it."
    share = found.mean / found.network
    if share <= 0:
        return "The degrees alone explain none of it, and pull the other way."
    if share > 1:
        leaning = "assortative" if found.network > found.mean else "disassortative"
        return f"The degrees alone would give more than all of it, so for them it is {leaning}."
    return f"The degrees alone explain {share:.0%} of it."


def notes(
    is_frozen: bool, is_moving: bool, moved: float, made: float, replicas: int
) -> Iterator[Note]:
    if is_frozen:
        yield Note(code="no_other_graph", message=_FROZEN, level="warning")
        return
    if is_moving:
        message = (
            "The copies still changed between half of the swaps and all of them, so they may "
            "remember the network. Raise swaps_per_link."
        )
        yield Note(code="not_mixed", message=message, level="warning")
    if made < 0.02 or (moved < 0.05 and not is_moving):
        message = (
            f"These degrees allow hardly any other graph: {made:.1%} of the swaps could be made, "
            f"and {moved:.1%} of the links moved. The test can show little."
        )
        yield Note(code="few_other_graphs", message=message, level="warning")
    message = (
        f"A p-value is two-sided, by rank among the copies, so with {replicas:,} it is at least "
        f"{2 / (replicas + 1):.2g}. A spread is that of one copy. z shows how far out the network "
        "lies, and is no p-value, since the copies need not be normal."
    )
    yield Note(code="p_by_rank", message=message, level="warning" if replicas < 39 else "info")
