"""Counter-based random streams: draw number `counter` is known without the draws before it.

A stream is SplitMix64 (Steele, Lea and Flood, 2014) with a second key mixed in half way, so that
two streams are never shifted copies of one another. A key is a pair of 64-bit integers.
"""

from typing import Any

from linkspace.compiled.intrinsics import i64, multiply_high, u64
from linkspace.compiled.jit import inline

Key = tuple[int, int]


_REDRAW = 1 << 56
"""Added to a counter to replace a rejected draw. No stream is long enough to get there."""


STEP = u64(0x9E3779B97F4A7C15)
_FIRST_FACTOR, _SECOND_FACTOR = 0xBF58476D1CE4E5B9, 0x94D049BB133111EB


@inline
def bits(key: Key, counter: int) -> Any:
    """64 random bits, unsigned."""
    return scramble(key, position(key, counter))


@inline
def position(key: Key, counter: int) -> Any:
    """Where a counter lies in its stream. A hot loop can add `STEP` to get to the next."""
    return u64(key[0]) + u64(counter) * STEP


@inline
def scramble(key: Key, z: Any) -> Any:
    """The bits at a position."""
    z = (z ^ (z >> u64(30))) * u64(_FIRST_FACTOR) + u64(key[1])
    z = (z ^ (z >> u64(27))) * u64(_SECOND_FACTOR)
    return z ^ (z >> u64(31))


@inline
def below(key: Key, counter: int, bound: int) -> int:
    """An exactly uniform integer in [0, bound), by Lemire's multiply-and-reject."""
    size = u64(bound)
    word = bits(key, counter)
    while word * size < size and word * size < (u64(0) - size) % size:
        counter += _REDRAW
        word = bits(key, counter)
    drawn: int = multiply_high(word, size)
    return drawn


@inline
def uniform(key: Key, counter: int) -> float:
    """A uniform number in [0, 1), with 53 random bits."""
    return float(i64(bits(key, counter) >> u64(11))) * 2.0**-53


def stream(seed: int, index: int) -> Key:
    """The key of stream number `index` under a seed. It is too little work to compile."""
    root = _signed_bits((int(seed), 0), 1), _signed_bits((int(seed), 0), 2)
    return _signed_bits(root, 2 * int(index)), _signed_bits(root, 2 * int(index) + 1)


def _signed_bits(key: Key, counter: int) -> int:
    """`bits`, in Python's own integers."""
    z = (key[0] + counter * int(STEP)) % 2**64
    z = ((z ^ z >> 30) * _FIRST_FACTOR + key[1]) % 2**64
    z = (z ^ z >> 27) * _SECOND_FACTOR % 2**64
    return ((z ^ z >> 31) + 2**63) % 2**64 - 2**63
