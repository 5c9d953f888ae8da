"""Tables whose cells have types and whose columns have names: JSON and Parquet."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from stordsl.data.names import folded
from stordsl.data.tables.cells import cell_text
from stordsl.data.tables.stamps import is_stamp
from stordsl.data.tables.table import Grid, check_size
from stordsl.errors import Code, Location, StorError, error, limits
from stordsl.system.textfile import too_large

_Columns = dict[str, Sequence[object]]
_DEEPEST = 8


def json_grids(text: str, file: str, wanted: str) -> dict[str, Grid]:
    """The lists of records and the objects of columns in a document, by the keys above them."""
    document = _parsed(text, file)
    found = dict(_tables(document, "", 0))
    sizes = {name: len(next(iter(columns.values()))) for name, columns in found.items()}
    key = folded(wanted.rpartition("!")[2])
    named = [name for name in found if key and key in folded(" ".join([name, *found[name]]))]
    # Short lists beside a long one describe it.
    chosen = named or [name for name in found if sizes[name] * 2 >= max(sizes.values())]
    remarks = [f"{name}: {value}" for name, value in _flat(document, 0).items()]
    return {name: _grid(file, found[name], remarks) for name in chosen}


def parquet_grid(raw: bytes, file: str, picks: Mapping[str, str]) -> Grid:
    try:
        import pyarrow as pa
        import pyarrow.compute as pc
        import pyarrow.parquet as pq
    except ImportError:
        remedy = "run `pip install pyarrow`"
        raise error(Code.BAD_CONTAINER, "Parquet needs pyarrow", remedy, Location(file)) from None
    try:
        source = pq.ParquetFile(pa.BufferReader(raw))
        facts = source.metadata
        size = sum(facts.row_group(n).total_byte_size for n in range(facts.num_row_groups))
        if size > limits.DATA_BYTES or facts.num_rows * facts.num_columns > limits.ENTRIES:
            raise too_large("unpacked, the file is", limits.DATA_BYTES, Location(file))
        table, lines = source.read(), pa.arange(1, facts.num_rows + 1) if picks else None
        for key in picks.keys() & set(table.column_names):
            fits = pc.equal(table[key].cast(pa.string()), picks[key])
            if lines is not None and pc.any(fits).as_py():
                table, lines = table.filter(fits), lines.filter(fits.combine_chunks())
        check_size(file, *table.shape)
        return _grid(file, table.to_pydict(), (), None if lines is None else lines.to_pylist())
    except (pa.ArrowException, OSError, ValueError) as fault:
        message = "this Parquet file is damaged"
        raise error(Code.BAD_CONTAINER, message, "write it again", Location(file)) from fault


def not_json(fault: json.JSONDecodeError, at: Location) -> StorError:
    message = f"this is not JSON: {fault.msg.removesuffix(' at').lower()}"
    remedy = "JSON takes double quotes, decimal points, no comments and no last comma"
    return error(Code.BAD_JSON, message, remedy, at)


def too_deep(at: Location) -> StorError:
    message = f"nesting is deeper than the limit of {limits.NESTING} brackets"
    return error(Code.TOO_DEEP, message, "data needs one level for each index", at)


def _parsed(text: str, file: str) -> object:
    # Whole numbers become floats at once: Python refuses to parse a very long int.
    decode = json.JSONDecoder(parse_int=float).decode
    try:
        try:
            return decode(text)
        except json.JSONDecodeError as fault:
            if fault.msg != "Extra data":
                raise
        return decode("[" + ",\n".join(filter(str.strip, text.split("\n"))) + "]")  # JSON Lines
    except json.JSONDecodeError as fault:
        raise not_json(fault, Location(file, fault.lineno, fault.colno)) from None
    except RecursionError:
        raise too_deep(Location(file)) from None


def _tables(value: Any, path: str, depth: int) -> Iterator[tuple[str, _Columns]]:
    if not value or not isinstance(value, list | dict) or depth > _DEEPEST:
        return
    if columns := (_of_rows(value) if isinstance(value, list) else _of_columns(value)):
        yield path, columns
    parts = value.items() if isinstance(value, dict) else enumerate(value[:1000], 1)
    for key, part in parts:
        is_row = isinstance(value, list) and isinstance(part, list) and bool(columns)
        if not is_row and not (columns and (key in columns or "columns" in value)):
            yield from _tables(part, f"{path}.{key}".lstrip("."), depth + 1)


def _of_rows(rows: list[Any]) -> _Columns:
    if all(isinstance(row, dict) for row in rows):
        records = [_flat(row, 0) for row in rows]
        names = dict.fromkeys(name for record in records for name in record)
        check_size("JSON", len(records), len(names))
        return {name: [record.get(name) for record in records] for name in names}
    if all(isinstance(row, list) and len(row) == len(rows[0]) and _is_flat(row) for row in rows):
        return {f"column {n}": column for n, column in enumerate(zip(*rows, strict=True), 1)}
    return {"value": rows} if _is_flat(rows) else {}


def _of_columns(value: dict[str, Any]) -> _Columns:
    if isinstance(value.get("columns"), list) and isinstance(value.get("data"), list):
        cells = _of_rows(value["data"]).values()  # as pandas writes with orient="split"
        index = value.get("index")
        columns = dict(zip(map(str, value["columns"]), cells, strict=False))
        return {"index": index, **columns} if isinstance(index, list) else columns
    if _is_by_time(value):
        return {"time": list(value), "value": list(value.values())}
    if is_stamp(next(iter(value))) and all(isinstance(x, dict) for x in value.values()):
        return {"time": list(value), **_of_rows(list(value.values()))}
    if all(map(_is_by_time, value.values())):
        times = list(dict.fromkeys(time for column in value.values() for time in column))
        return {"time": times, **{name: list(map(c.get, times)) for name, c in value.items()}}
    lists = {k: v for k, v in value.items() if isinstance(v, list) and v and _is_flat(v)}
    longest = max(map(len, lists.values()), default=0)
    return {name: column for name, column in lists.items() if len(column) == longest}


def _is_by_time(value: object) -> bool:
    if not isinstance(value, dict) or not value or not _is_flat(list(value.values())):
        return False
    first = next(iter(value))
    return is_stamp(first) or first.isdigit()


def _is_flat(items: list[Any]) -> bool:
    return not {list, dict} & set(map(type, items))


def _flat(record: object, depth: int) -> dict[str, object]:
    """The single values in an object and in those within it, as `price.total`."""
    found: dict[str, object] = {}
    for key, value in record.items() if isinstance(record, dict) and depth < _DEEPEST else ():
        if isinstance(value, dict) and not _is_by_time(value):
            found.update((f"{key}.{k}", v) for k, v in _flat(value, depth + 1).items())
        elif not isinstance(value, list | dict):
            found[key] = value
    return found


def _grid(
    file: str, columns: _Columns, remarks: Sequence[str], lines: Sequence[int] | None = None
) -> Grid:
    if len({len(column) for column in columns.values()}) > 1:
        message = "the columns differ in length"
        raise error(Code.BAD_ROW, message, "give each a value for every row", Location(file))
    rows = list(zip(*(map(cell_text, column) for column in columns.values()), strict=True))
    check_size(file, len(rows), len(columns))
    numbers = [0, *(lines or range(1, len(rows) + 1))]
    return Grid(file, [list(columns), *rows], numbers, None, remarks=remarks[:100])
