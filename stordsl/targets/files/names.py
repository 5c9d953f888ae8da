"""Names that every reader takes, such as `v_output(base,2)`. No two are the same."""

from __future__ import annotations

import re
from collections.abc import Sequence
from math import prod
from urllib.parse import quote

import numpy as np

from stordsl.binding.instance import Array, Instance
from stordsl.ir.expressions import TIME
from stordsl.targets.files.texts import Texts

LONGEST = 100  # CBC drops longer names
_SHORTEST_PART = 12  # has room for `~` and any position


def escaped(text: str) -> str:
    """Percent-encoded as in a URL, with only letters, digits, `_` and `.` left as they are."""
    return quote(text, safe="", errors="surrogatepass").replace("-", "%2D").replace("~", "%7E")


def cut(part: str, most: int, position: int) -> str:
    """An escaped name that is too long keeps its start, and `~position` tells it from others."""
    if len(part) <= most:
        return part
    mark = f"~{position}"
    return re.sub("%.?$", "", part[: most - len(mark)]) + mark


def single(name: str) -> Texts:
    """One name, made of two words like those of `Namer`."""
    first = np.zeros(1, np.int32)
    return Texts(Texts.picked([name], first).fields + Texts.picked([""], first).fields)


class Namer:
    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._members = {
            index: [escaped(member) for member in members]
            for index, members in instance.members.items()
        }
        self._widths = {
            index: max(map(len, members), default=0) for index, members in self._members.items()
        } | {TIME: len(str(instance.periods))}
        self._cached: dict[tuple[str, int, str], Array] = {}
        self.longest = 0  # of the names given so far

    def entries(
        self,
        prefix: str,
        name: str,
        position: int,
        indices: Sequence[str],
        places: Array | None = None,
        suffix: str = "",
    ) -> Texts:
        """The entries at `places`, or all, of the declaration that is number `position`."""
        shape, name = self._instance.shape(indices), escaped(name)
        if places is None:
            places = np.arange(prod(shape), dtype=np.int32)
        widths = [len(name), *(self._widths[index] for index in indices)]
        frame = len(prefix) + len(suffix) + len(indices) + bool(indices)
        most = _longest_part(widths, LONGEST - frame)
        stem = prefix + cut(name, most or LONGEST // 2, position) + suffix
        self.longest = max(self.longest, min(LONGEST, frame + sum(widths)))
        if not (indices and len(places)):
            return single(stem)[np.zeros(len(places), np.int32)]
        if most is None:  # so many indices that only a count of the entries fits
            stems, owners = np.array([stem + "(#"], object), np.zeros(len(places), np.int32)
            ends = Texts.picked([f"{place + 1})" for place in places], np.arange(len(places)))
        else:
            outer, last = np.divmod(places, shape[-1])
            is_new = np.diff(outer, prepend=-1) != 0
            owners = np.cumsum(is_new, dtype=np.int32) - 1
            stems = np.full(owners[-1] + 1, stem + "(", object)
            positions = np.unravel_index(outer[is_new], (*shape[:-1], 1))
            for index, chosen in zip(indices[:-1], positions, strict=False):
                stems += self._words(index, most, ",")[chosen]
            ends = Texts.picked(self._words(indices[-1], most, ")"), last)
        return Texts(Texts.picked(stems, owners).fields + ends.fields)

    def _words(self, index: str, most: int, end: str) -> Array:
        key = index, min(most, self._widths[index]), end
        if key not in self._cached:
            if index == TIME:
                words = [f"{period}{end}" for period in range(1, self._instance.periods + 1)]
            else:
                words = [cut(x, most, at) + end for at, x in enumerate(self._members[index], 1)]
            self._cached[key] = np.array(words, object)
        return self._cached[key]


def _longest_part(widths: Sequence[int], room: int) -> int | None:
    """How long each part may be if all are to fit."""
    lengths = range(room, _SHORTEST_PART - 1, -1)
    return next((most for most in lengths if sum(min(w, most) for w in widths) <= room), None)
