"""Which two columns hold a link's ends, judged by their values alone.

Two columns of nodes draw on one set of values, and seldom agree within a row. A column that
counts the rows, never falls or has very few values is likelier an id, a time or a weight. The
first two columns get the benefit of a small doubt. Where two readings stay open there is no
answer, since a wrong network is worse than a refusal.
"""

from itertools import combinations

from linkspace.readers.pairs import Column, Pair

_FEWEST_ROWS = 8
"""Fewer rows than this show no pattern, and the usual order holds unless something denies it."""


def find_ends(columns: list[Column]) -> Pair | None:
    """The one pair that the values bear out, if there is one."""
    pairs = [Pair(*two) for two in combinations(columns, 2)]
    leading = next((pair for pair in pairs if pair.leads), None)
    if leading and len(columns[0].keys) < _FEWEST_ROWS:
        return _of_few_rows(leading, pairs)
    sizes = sorted(column.size for column in columns if not column.counts_rows)
    handful = sizes[-2] / 3 if len(sizes) > 1 else 0
    is_close = leading is not None and leading.overlap > 0.5
    least = 5 if is_close and leading and not all(c.counts_rows for c in leading.columns) else 2
    rivals = [
        pair
        for pair in pairs
        # Row numbers beside a few small weights often pass for a tree.
        if (pair.tree and (pair.leads or pair.tree.old.size > least or not is_close))
        or pair.mingles(handful)
    ]
    winners = (p for p in rivals if all(other is p or _beats(p, other) for other in rivals))
    winner = next(winners, None)
    if winner and _stands(winner, leading, columns):
        return winner
    return None if rivals else _by_elimination(pairs, leading, columns)


def usual_ends(columns: list[Column]) -> Pair | None:
    """The first two, if nothing speaks against them and no other pair looks like a network.

    It is a guess, for tables such as `user item count`, whose ends show no sign of being ends.
    """
    pairs = [Pair(*two) for two in combinations(columns, 2)]
    leading = next((pair for pair in pairs if pair.leads), None)
    if not leading:
        return None
    one, other = leading.one, leading.other
    if one.kind == other.kind and len(one.keys) < 2 * _FEWEST_ROWS:
        return None
    is_clock = one.ticks or (one.rises and (one.low > 1e8 or 1900 <= one.low <= one.high <= 2100))
    rest = [column for column in columns if column not in leading.columns]
    is_few = one.size <= 5 or (other.size <= 5 and any(column.size > 10 for column in rest))
    if is_clock or other.rises or is_few or "fraction" in (one.kind, other.kind):
        return None
    for pair in pairs:
        is_clean = pair.mingles(5) and (pair.loops == 0 or pair.one.kind == "text")
        is_words = all(column.kind == "text" and column.size > 5 for column in pair.columns)
        outranks = is_words and not all(column.kind == "text" for column in leading.columns)
        if not pair.leads and (pair.tree or pair.avoids_loops or is_clean or outranks):
            return None
    return leading


def _of_few_rows(leading: Pair, pairs: list[Pair]) -> Pair | None:
    if leading.one.counts_rows and leading.loops and any(p.shared and not p.loops for p in pairs):
        return None
    if leading.shared and len(pairs) <= 6:
        return leading
    is_one_kind = leading.one.kind == leading.other.kind
    sharing = [pair for pair in pairs if pair.shared]
    if not sharing:
        return leading if is_one_kind or all(p.one.kind != p.other.kind for p in pairs) else None
    if len(sharing) == 1 and (sharing[0].one.kind == "text" or not is_one_kind):
        return sharing[0]
    return leading if len(pairs) == 3 and is_one_kind else None


def _beats(pair: Pair, rival: Pair) -> bool:
    theirs = rival.columns - pair.columns
    if tree := pair.tree:
        if rival.tree:
            parents = rival.tree.old
            if pair.loops > rival.loops:
                return False
            is_clock = parents.rises and not tree.old.rises
            return pair.leads and (
                parents is tree.old or is_clock or parents.is_few(tree.old.size / 2)
            )
        # Row numbers beside a sorted or grown list of links pass for a tree too.
        if pair.leads and not tree.new.counts_rows and tree.old.size > 5 and not rival.growth:
            return not rival.avoids_loops
        if (
            not pair.leads
            or (tree.old.rises and tree.old is pair.other)
            or _is_more_than_a_tree(rival)
        ):
            return False
        return len(theirs) == 1 and (all(c.rises for c in theirs) or rival.defects > 0)
    if rival.tree:
        is_sorted_list = pair.leads and rival.tree.old.rises and not pair.defects
        is_chance = len(theirs) == 2 or is_sorted_list or _is_more_than_a_tree(pair)
        return is_chance and rival.tree.new.counts_rows and not rival.leads
    if pair.avoids_loops != rival.avoids_loops:
        return pair.avoids_loops
    if len(theirs) == 2 and pair.determines(rival):
        return pair.nodes > rival.nodes or pair.leads
    if pair.loops > rival.loops:
        return False
    if pair.leads and pair.is_alike:
        is_plainer = not rival.is_alike and (pair.overlap > rival.overlap or not pair.defects)
        is_clean = not pair.defects and (rival.defects or pair.overlap > 1.5 * rival.overlap)
        if is_plainer or is_clean:
            return True
    if len(theirs) == 2:
        return pair.one.kind == "text" != rival.one.kind and pair.nodes > 5
    return pair.overlap > rival.overlap and pair.explains(*theirs)


def _is_more_than_a_tree(pair: Pair) -> bool:
    """A tree's parents are about half of its nodes, and fit no other column this well."""
    return bool(pair.growth) or pair.avoids_loops or (pair.overlap > 0.7 and not pair.loops)


def _stands(winner: Pair, leading: Pair | None, columns: list[Column]) -> bool:
    """Whether the best pair is good enough, beside true ends that might share nothing."""
    rest = [column for column in columns if column not in winner.columns]
    words = [column for column in rest if column.kind == "text" and column.size > 5]
    if winner.avoids_loops:
        return True
    if len(words) > 1 and winner.one.kind != "text":
        return winner.leads and winner.determines(Pair(*words[:2]))
    if leading and not winner.leads and leading.shared and leading.loops < winner.loops:
        return False
    # Two columns of small numbers mingle by chance, beside a first or second column of names.
    if leading and winner.loops and not winner.leads and any(c in leading.columns for c in words):
        return False
    if tree := winner.tree:
        if winner.leads and tree.new is winner.other and tree.old.size > 5:
            return True
        is_star = (
            leading
            and leading.columns & winner.columns
            and min(leading.one.size, leading.other.size) == 1
        )
        larger = any(
            c.size >= tree.old.size and not c.ticks and not c.low > 1e8 > tree.new.high
            for c in rest
        )
        # Sorted sources beside row numbers pass for parents.
        if tree.old.rises and any(
            c.size > 5 and c.kind == "whole" and not c.counts_rows for c in rest
        ):
            return (
                winner.leads
                and all(column.rises for column in rest if column.size > 5)
                and tree.old.ticks
            )
        return winner.leads or not (is_star or larger)
    if not any(column.could_be_nodes_beside(winner.one) for column in rest):
        return winner.leads or winner.is_alike
    is_steady = winner.growth or not any(column.ticks for column in winner.columns)
    return bool(is_steady) and winner.is_alike and (winner.leads or not winner.loops)


def _by_elimination(pairs: list[Pair], leading: Pair | None, columns: list[Column]) -> Pair | None:
    """For ends that hardly mingle: two modes, stars, rings, or a few links of a vast network."""
    if leading and _is_unrivalled(leading, columns):
        return leading
    words = [column for column in columns if column.kind == "text" and column.size > 5]
    if len(words) != 2:
        return None
    [pair] = [pair for pair in pairs if pair.columns == set(words)]
    numbers = [column for column in columns if column.kind == "whole" and not column.ticks]
    return pair if pair.shared or all(column.is_few(10) for column in numbers) else None


def _is_unrivalled(leading: Pair, columns: list[Column]) -> bool:
    """Whether no other column could stand in for either of the first two."""
    rest = [column for column in columns if column not in leading.columns]
    smaller, larger = sorted(leading.columns, key=lambda column: column.size)
    if sum(column.kind == "text" and column.size > 5 for column in rest) > 1:
        return False
    if smaller.size == 1:
        is_star = larger.all_differ and smaller.kind == larger.kind
        return is_star and all(c.kind != larger.kind or c.is_few(larger.size / 2) for c in rest)
    if (
        leading.overlap > 0.8
        and not leading.loops
        and all(map(leading.explains, rest))
        and len(rest) == 1
    ):
        return True
    # A counter is an end only of a tree, a path or a ring, where it shares its values.
    is_steady = leading.is_alike or not any(column.ticks for column in leading.columns)
    for column in rest:
        if (
            column.size == 1
            or column.is_few(smaller.size / 2 if is_steady else 5)
            or column.kind == "fraction"
        ):
            continue
        if column.kind not in (smaller.kind, larger.kind):
            if smaller.kind != larger.kind or (
                column.kind == "text" and smaller.size <= 5 < column.size
            ):
                return False
        elif not (is_steady and smaller.size > 5 and (column.ticks or column.is_few(5))):
            return False
    return smaller.kind == larger.kind or (is_steady and smaller.size > 5)
