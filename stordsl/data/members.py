"""Deciding an index's members from all that the data says of them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import IntEnum

from stordsl.data.names import Spellings
from stordsl.errors import Location
from stordsl.ir.model import Index


class Rank(IntEnum):
    """Where members are named. The lowest that is present decides."""

    LIST = 0
    OWN_TABLE = 1  # a table keyed by this index alone
    LONG_TABLE = 2
    MENTION = 3  # a wide table's header, or an object's keys


@dataclass(frozen=True)
class Offer:
    rank: Rank
    members: Mapping[str, Location]
    at: Location


def decide(index: Index, offers: Sequence[Offer]) -> Offer | None:
    """The members that data gives `index`, or None if the spec's stand."""
    rank = min((offer.rank for offer in offers), default=None)
    if rank is None or (rank == Rank.MENTION and index.members is not None):
        return None
    chosen = [offer for offer in offers if offer.rank == rank]
    if rank == Rank.LIST:
        return chosen[-1]
    union: dict[str, Location] = {}
    for offer in chosen:
        if offer.members.keys() <= union.keys():
            continue
        spelling = respell(offer.members, Spellings([*(index.members or ()), *union]))
        for member, at in offer.members.items():
            union.setdefault(spelling[member], at)
    return Offer(rank, union, chosen[0].at)


def respell(members: Mapping[str, object], known: Spellings) -> dict[str, str]:
    """Each member's known spelling. Two that differ here stay different."""
    spelling: dict[str, str] = {}
    taken = set(members)
    for member in members:
        found = known.find(member)
        spelling[member] = found if found and found not in taken else member
        taken.add(spelling[member])
    return spelling


def member_text(number: float) -> str:
    """A member that was stored as a number: 101.0 is '101'."""
    return repr(number).removesuffix(".0")
