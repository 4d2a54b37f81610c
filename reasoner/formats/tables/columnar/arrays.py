"""Whole arrays of text or numbers, worked on without a Python object for each member."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from reasoner.store.columns import ABSENT, Dictionary, Integers

Texts: TypeAlias = NDArray[np.bytes_]  # UTF-8 of a fixed width, as a `Dictionary` holds it
Mask: TypeAlias = NDArray[np.bool_]
_PART = 1 << 16  # members, so that what is made on the way stays in the cache
_MIXER = np.uint64(0x9E3779B97F4A7C15)
_OBJECT_BYTES = 48
_MAY_BE_BLANK = np.array([byte > 127 or chr(byte).isspace() for byte in range(256)])
_DIGITS_AS_ZERO = bytes.maketrans(b"123456789", b"0" * 9)


def parts(length: int) -> Iterator[slice]:
    """Slices that cover an array."""
    return (slice(start, start + _PART) for start in range(0, length, _PART))


def bytes_of(texts: Texts) -> NDArray[np.uint8]:
    """A row of bytes for each text, filled up with zeros."""
    return np.ascontiguousarray(texts).view(np.uint8).reshape(len(texts), texts.itemsize)


def gathered(data: NDArray[np.uint8], starts: Integers, lengths: Integers) -> Texts:
    """The texts at some places of the data, which goes on for the longest's length past each."""
    width = max(int(lengths.max()), 1)
    cells = sliding_window_view(data, width)[starts]
    if lengths.min() < width:
        cells *= np.arange(width) < lengths[:, None]
    return cells.view(f"S{width}").ravel()


def shapes_of(texts: Texts) -> Texts:
    """The texts with a 0 for each digit."""
    return np.frombuffer(texts.tobytes().translate(_DIGITS_AS_ZERO), texts.dtype)


def lowered(texts: Texts) -> Texts:
    """The texts with their ASCII letters in lower case."""
    return np.frombuffer(texts.tobytes().lower(), texts.dtype)


def stripped(texts: Texts) -> Texts:
    """The texts as `str.strip` leaves them."""
    letters = bytes_of(texts)
    lasts = letters[np.arange(len(texts)), np.char.str_len(texts) - 1]
    in_doubt = _MAY_BE_BLANK[letters[:, 0]] | _MAY_BE_BLANK[lasts]
    if in_doubt.any():
        texts = texts.copy()
        texts[in_doubt] = [
            t.strip().encode(errors="surrogatepass") for t in as_list(texts[in_doubt])
        ]
    return texts


def suits_one_width(width: int, total: int, count: int) -> bool:
    """Whether texts of so many bytes in all take less room at the widest's size than as objects."""
    return width <= 2 * total // max(count, 1) + _OBJECT_BYTES


def joined(arrays: Sequence[NDArray[Any]]) -> NDArray[Any]:
    """The values of some dictionaries, one after the other."""
    filled = [array for array in arrays if len(array)]
    kinds, count = {array.dtype.kind for array in filled}, sum(map(len, filled))
    if kinds == {"i"} or (
        kinds == {"S"}
        and suits_one_width(max(a.itemsize for a in filled), sum(a.nbytes for a in filled), count)
    ):
        return np.concatenate(filled)
    return np.fromiter((value for a in filled for value in as_list(a)), object, count)


def as_list(values: NDArray[Any]) -> list[Any]:
    """The values of a dictionary, with its text decoded."""
    return Dictionary(values).decode(np.arange(len(values)))


def recoded(codes: Integers, new_codes: Integers) -> Integers:
    """The new code for each code. `ABSENT` stays."""
    return np.append(new_codes, ABSENT).astype(np.int32)[codes]


def first_places(codes: Integers, count: int) -> Integers:
    """Where each of so many codes first stands; past the end if nowhere."""
    places = np.full(count + 1, len(codes))  # the last is for `ABSENT`
    np.minimum.at(places, codes, np.arange(len(codes)))
    return places[:-1]


def distinct(values: NDArray[Any]) -> tuple[Integers, Integers]:
    """A code for each text or integer, rising in order of first use, and those first places.

    >>> [found.tolist() for found in distinct(np.array([b"rash", b"rash", b"dose"]))]
    [[0, 0, 1], [0, 2]]
    """
    every = np.arange(len(values), dtype=np.int32)
    firsts = _first_with_each_hash(values)
    repeats = np.flatnonzero(firsts != every)
    is_other = np.zeros(len(repeats), bool)
    for part in parts(len(repeats)):
        is_other[part] = values[repeats[part]] != values[firsts[repeats[part]]]
    if len(others := repeats[is_other]):
        _, places, codes = np.unique(values[others], return_index=True, return_inverse=True)
        firsts[others] = others[places[codes]]
    is_first = firsts == every
    return (np.cumsum(is_first, dtype=np.int32) - 1)[firsts], every[is_first]


def _first_with_each_hash(values: NDArray[Any]) -> Integers:
    """Each place goes in the low bits of its hash, as numbers alone sort many times faster."""
    keys, low = _hashes(values), np.uint64(2 ** len(values).bit_length() - 1)
    keys &= ~low
    keys |= np.arange(len(values), dtype=np.uint64)
    keys.sort()
    is_repeat = np.zeros(len(values), bool)
    is_repeat[1:] = keys[1:] ^ keys[:-1] <= low
    keys &= low
    places, firsts = keys.astype(np.int32), np.arange(len(values), dtype=np.int32)
    heads = np.maximum.accumulate(firsts * ~is_repeat)
    firsts[places[is_repeat]] = places[heads[is_repeat]]
    return firsts


def _hashes(values: NDArray[Any]) -> NDArray[np.uint64]:
    hashes, words = np.zeros(len(values), np.uint64), -(-values.itemsize // 8)
    whole_words = f"S{8 * words}" if values.dtype.kind == "S" else "i8"
    for part in parts(len(values)):
        mixed = hashes[part]
        for word in values[part].astype(whole_words).view(np.uint64).reshape(-1, words).T:
            mixed ^= word
            mixed *= _MIXER
            mixed ^= mixed >> np.uint64(29)
    return hashes
