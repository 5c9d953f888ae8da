"""The unit that a table states for a column, held against its param's."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from fractions import Fraction

from stordsl.data.names import Settable, folded, quoted
from stordsl.data.tables.cells import Kind
from stordsl.data.tables.numbers import unit_of
from stordsl.data.tables.picking import holds_words
from stordsl.data.tables.table import Table
from stordsl.data.tables.units import is_unit, measure, units_in
from stordsl.errors import Code, error

_BRACKETS = re.compile(r"[\[(](?:in )?([^\[\]()]*)[\])]")
# Where a unit is stated, and what `conversion` is asked to convert.
_CONVERTED = {("plain", "plain"), ("plain", "any"), ("name", "any")}


@dataclass(frozen=True)
class Conversion:
    """What is done to a column's numbers."""

    unit: str = ""  # that the table states
    factor: Fraction = Fraction(1)
    per_hour: bool = False  # an energy becomes a power

    @property
    def changes(self) -> bool:
        return self.factor != 1 or self.per_hour

    @property
    def is_amount(self) -> bool:
        return bool(self.unit) and not self.per_hour and measure(self.unit).is_amount


def conversion(declared: Settable, table: Table, place: int, converts: str = "") -> Conversion:
    """Converts the unit that the user states, and gives a note for any other that differs.

    `converts` widens that to the table's own: "plain" to one in brackets or in the cells, and
    "any" to each that belongs to the column, unlike a title's.
    """
    own = "" if declared.unit is None else str(declared.unit)
    if stated := table.reference.options.get("unit"):
        if not own or (found := _between(stated, own)):
            return found if own and found else Conversion(stated)
        if converts != "any":
            message = (
                f"{quoted(stated)} cannot be converted to {own}, the unit of '{declared.name}'"
            )
            remedy = "convert the column, or declare the param in that unit"
            raise error(Code.COLUMN_UNIT, message, remedy, table.header_at(place))
    units, how = _stated(table, place, own, converts == "any")
    unit = next((unit for unit in units if own and not _fits(unit, own)), "")
    # One place may list several units, of which one is this column's.
    if not unit or (how == "list" and any(_fits(each, own) for each in units)):
        return Conversion(next(iter(units), "") if not unit else own)
    found = _between(unit, own)
    message = f"{table.file}: {table.title(place)} is in {unit}, but '{declared.name}' is in {own}"
    if found and not found.per_hour and (how, converts) in _CONVERTED:
        table.notes.append(f"{message}; it is converted")
        return found
    if found and converts == "any":
        reference = replace(table.reference, name=declared.name, column=str(place + 1))
        advice = reference.advice("it should be", unit=unit)
    else:
        advice = table.reference.advice("it should be", unit=unit) if found else ""
    table.notes.append(f"{message}; nothing is converted{advice}")
    return Conversion(unit)


def without_unit(declared: Settable, table: Table, place: int) -> str:
    """The member that a header such as `north [MW]` names."""
    header = str(table.header[place])
    for last in list(_BRACKETS.finditer(header))[-1:]:
        is_own = folded(last[1]) == folded(str(declared.unit)) != "1"
        from_row = table.has_units_row and header.endswith("]")
        if last.end() == len(header) and (from_row or is_own or is_unit(last[1])):
            return header[: last.start()].strip() or header
    return header


def _stated(table: Table, place: int, own: str, names_param: bool) -> tuple[list[str], str]:
    """The units that the nearest place states, and what kind of place that is."""
    header = table.header[place]
    in_cells = unit_of(table.sample(place)[0]) or unit_of(table.sample(place)[-1])
    if in_cells == "%":  # read as a fraction already
        return [], ""
    brackets = [text.strip() for text in _BRACKETS.findall(header)]
    is_symbol = bool(re.search(r"\w\(h\)", header))  # as in `G(h)`
    plain = [t for t in brackets if (is_unit(t) and not is_symbol) or (names_param and t)]
    in_name = [found[0] for found in units_in(header)]
    plain = [unit for unit in in_name if "/" in unit and len(in_name) == 1] or plain
    if plain or (in_cells and not _is_money(in_cells)):
        return [*plain, *filter(None, [in_cells])], "plain"
    # `MW` alone over prices names the column, not its unit.
    in_name = [unit for unit in in_name if _is_alike(unit, own) or brackets]
    if in_name or in_cells:
        return [*in_name, *filter(None, [in_cells])], "list" if len(in_name) > 1 else "name"
    if in_column := _unit_column(table, place, own):
        return in_column, "name" if len(in_column) == 1 else "mixed"
    return _in_remarks(table, header, own), "list"


def _unit_column(table: Table, place: int, own: str) -> list[str]:
    """The cells of a column of units: the next one to the right, or else to the left."""
    others = sorted(table.places, key=lambda other: (other < place, abs(other - place)))
    for other in (other for other in others[:40] if table.kind(other) == Kind.TEXT):
        if all(is_unit(cell) or not cell for cell in table.sample(other)):
            units = [unit for unit in dict.fromkeys(table.cells(other)) if is_unit(unit)]
            if units and _is_alike(units[0], own):
                return units
    return []


def _in_remarks(table: Table, header: str, own: str) -> list[str]:
    """What a title or legend says of this column, or else of all."""
    general = []
    for remark in table.remarks:
        for clause in re.split(r"[,;] ", remark):
            # `5 kW` is a size, and no unit of the table.
            found = [m for m in units_in(clause) if not re.search(r"\d ?$", clause[: m.start()])]
            units = [match[0] for match in found if _is_alike(match[0], own)]
            if units and header and holds_words(clause, header):
                return units
            general += units
    return list(dict.fromkeys(general))


def _between(unit: str, own: str) -> Conversion | None:
    if (factor := measure(unit).factor(measure(own))) is not None:
        return Conversion(unit, factor)
    factor = measure(f"{unit}/h").factor(measure(own)) if measure(unit).is_amount else None
    return None if factor is None else Conversion(unit, factor, per_hour=True)


def _fits(unit: str, own: str) -> bool:
    # `Price (EUR)` leaves out what the price is for.
    wanted = own.partition("/")[0] if _is_money(unit) else own
    return unit == "-" or measure(unit).factor(measure(wanted)) == 1


def _is_money(unit: str) -> bool:
    return bool(measure(unit).currencies) and measure(unit).is_amount


def _is_alike(unit: str, own: str) -> bool:
    """Whether both are about money, or neither is."""
    return not own or bool(measure(unit).currencies) == bool(measure(own).currencies)
