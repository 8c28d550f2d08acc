"""Links as keys of a hash table, whose length is a power of two."""

from linkspace.compiled.intrinsics import i64, u64
from linkspace.compiled.jit import inline
from linkspace.compiled.streams import STEP
from linkspace.schema.fields import Ints


def slots_for(links: int) -> int:
    """A table of this length stays at most half full."""
    return 1 << (2 * links).bit_length()


@inline
def pair_code(one: int, other: int) -> int:
    """The same for either order of the ends, and never 0 for two different nodes."""
    code: int = i64(min(one, other)) << 32 | max(one, other)
    return code


@inline
def first_slot(table: Ints, code: int) -> int:
    """Where the search for a code starts."""
    mixed = u64(code) * STEP
    slot: int = i64((mixed ^ mixed >> u64(32)) * STEP >> u64(32)) & (len(table) - 1)
    return slot
