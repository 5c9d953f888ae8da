"""Many texts at once, so that one line of a template writes a whole block of a file.

In a template, `" " + rows.names + ":"` is a text for each row, and prints as all of them in turn.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import accumulate

import numpy as np

from stordsl.binding.instance import Array


@dataclass(frozen=True)
class _Field:
    """A word for each text."""

    words: Array  # of str
    picks: Array

    def __getitem__(self, chosen: slice | Array) -> _Field:
        picks = self.picks[chosen]
        if len(self.words) > len(picks):  # or each block would pay for all the words
            return _Field(self.words[picks], np.arange(len(picks)))
        return _Field(self.words, picks)

    @property
    def repeats_its_words(self) -> bool:
        return 8 * len(self.words) <= len(self.picks)


@dataclass(frozen=True)
class Texts:
    fields: tuple[_Field, ...]

    @staticmethod
    def picked(words: Sequence[str] | Array, picks: Array) -> Texts:
        return Texts((_Field(np.asarray(words, object), picks),))

    @staticmethod
    def stacked(parts: Sequence[Texts]) -> Texts:
        """One after the other. All must be made of the same number of words."""
        fields = []
        for alike in zip(*(part.fields for part in parts), strict=True):
            shifted = zip(alike, _first_places(alike), strict=False)
            picks = np.concatenate(
                [field.picks + start for field, start in shifted], dtype=np.int32
            )
            fields.append(_Field(np.concatenate([field.words for field in alike]), picks))
        return Texts(tuple(fields))

    def __len__(self) -> int:
        return len(self.fields[0].picks)

    def __getitem__(self, chosen: slice | Array) -> Texts:
        return Texts(tuple(field[chosen] for field in self.fields))

    def __add__(self, other: Texts | str) -> Texts:
        if isinstance(other, Texts):
            *before, last = self.fields
            first, *after = other.fields
            # Each field costs as much again to print, so fixed text joins a neighbour's words.
            if len(last.words) == 1 and first.repeats_its_words:
                return Texts((*before, _Field(last.words + first.words, first.picks), *after))
            if len(first.words) == 1 and last.repeats_its_words:
                return Texts((*before, _Field(last.words + first.words, last.picks), *after))
            return Texts(self.fields + other.fields)
        return self + self._same(other)

    def __radd__(self, other: str) -> Texts:
        return self._same(other) + self

    def __str__(self) -> str:
        return _joined(self.fields, np.stack(_places(self.fields), axis=1).ravel())

    def as_list(self) -> list[str]:
        return list(map("".join, zip(*(f.words[f.picks] for f in self.fields), strict=True)))

    def _same(self, text: str) -> Texts:
        return Texts.picked([text], np.zeros(len(self), np.int32))


def nested(heads: Texts, items: Texts, tails: Texts, starts: Array) -> str:
    """Each head, its items, and its tail. Those of head `i` are `starts[i]` to `starts[i + 1]`."""
    fields = (*heads.fields, *items.fields, *tails.fields)
    head, item, tail = (len(part.fields) for part in (heads, items, tails))
    edges = np.arange(len(starts)) * (head + tail) + starts * item
    owners = np.repeat(np.arange(len(heads)), np.diff(starts))
    item_edges = owners * (head + tail) + head + np.arange(len(items)) * item
    slots = [(edges[:-1], at) for at in range(head)] + [(item_edges, at) for at in range(item)]
    slots += [(edges[1:] - tail, at) for at in range(tail)]
    order = np.empty(edges[-1], np.intp)
    for (edge, at), places in zip(slots, _places(fields), strict=True):
        order[at:][edge] = places
    return _joined(fields, order)


def spelt(values: Array, spell: Callable[[float], str]) -> Texts:
    """Numbers as text. Models repeat their numbers, so each distinct one is spelt once."""
    ordered = np.sort(values)
    distinct = np.concatenate([ordered[:1], ordered[1:][ordered[1:] != ordered[:-1]]])
    return Texts.picked([*map(spell, distinct.tolist())], np.searchsorted(distinct, values))


@lru_cache(maxsize=2**16)  # a series comes again for each member
def number(value: float) -> str:
    """The fewest digits that read back as the same number."""
    return repr(float(value) + 0.0).removesuffix(".0")


def _first_places(fields: Iterable[_Field]) -> Iterable[int]:
    return accumulate((len(field.words) for field in fields), initial=0)


def _places(fields: Sequence[_Field]) -> list[Array]:
    """Each field's picks, as places among the words of all."""
    return [
        field.picks + start for field, start in zip(fields, _first_places(fields), strict=False)
    ]


def _joined(fields: Sequence[_Field], order: Array) -> str:
    return "".join(np.concatenate([field.words for field in fields]).take(order).tolist())
