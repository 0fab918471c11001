"""The ways in which one field of a result becomes arrays and JSON, and comes back."""

import dataclasses
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from chemosweep.io.codecs.contents import Variable
from chemosweep.model.internal import unknowns_of
from chemosweep.model.model import Model

# Among an array's dimensions, this stands for all the axes of the grid.
GRID = "..."


@dataclass
class Writer:
    model: Model
    reserved: Collection[str]
    variables: dict[str, Variable] = dataclasses.field(default_factory=dict)
    grid: tuple[str, ...] = ()

    def add(self, name: str, dimensions: Iterable[str], data: Any) -> None:
        spelled = (part for d in dimensions for part in (self.grid if d == GRID else [d]))
        self.variables[name] = Variable(tuple(spelled), data)

    def label(self, dimension: str, labels: Iterable[str]) -> None:
        self.add(dimension, [dimension], np.array(list(labels), dtype=str))


@dataclass
class Reader:
    model: Model
    array: Callable[[str], Any]


class Field(Protocol):
    @property
    def attribute(self) -> str:
        """What the class calls it today. Files hold only the stored name."""

    def names(self, name: str) -> set[str]:
        """The variables and dimensions that it takes."""

    def write(self, name: str, value: Any, writer: Writer) -> Any:
        """Add the arrays, and return the field's JSON."""

    def read(self, name: str, entry: Any, reader: Reader) -> Any: ...


def free_names(wanted: Collection[str], reserved: Collection[str]) -> dict[str, str]:
    """The model's own names, with underscores after any that the layout has taken."""
    names: dict[str, str] = {}
    for name in wanted:
        free = name
        while free in reserved or free in names.values() or (free != name and free in wanted):
            free += "_"
        names[name] = free
    return names


def build(make: type, model: Model, values: Mapping[str, Any]) -> Any:
    """Values that are not fields are cached properties, which then need no computing."""
    given = {"model": model, **values}
    fields = {field.name for field in dataclasses.fields(make)}
    made = make(**{name: value for name, value in given.items() if name in fields})
    vars(made).update({name: value for name, value in values.items() if name not in fields})
    return made


def _same(value: Any) -> Any:
    return value


@dataclass(frozen=True)
class Plain:
    """A small value, kept in the JSON."""

    attribute: str
    restore: Callable[[Any], Any] = _same
    store: Callable[[Any], Any] = _same

    def names(self, name: str) -> set[str]:
        return set()

    def write(self, name: str, value: Any, writer: Writer) -> Any:
        return self.store(value)

    def read(self, name: str, entry: Any, reader: Reader) -> Any:
        return self.restore(entry)


@dataclass(frozen=True)
class Labels(Plain):
    """Texts that also label a dimension."""

    def names(self, name: str) -> set[str]:
        return {name}

    def write(self, name: str, value: Any, writer: Writer) -> Any:
        writer.label(name, value)
        return value


@dataclass(frozen=True)
class GridAxes:
    """The axes of a grid, each a coordinate under its own name."""

    attribute: str

    def names(self, name: str) -> set[str]:
        return set()

    def write(self, name: str, value: Any, writer: Writer) -> Any:
        stored = free_names(value, writer.reserved)
        writer.grid = tuple(stored.values())
        for axis, dimension in stored.items():
            writer.add(dimension, [dimension], value[axis])
        return stored

    def read(self, name: str, entry: Any, reader: Reader) -> Any:
        return {axis: np.asarray(reader.array(stored)) for axis, stored in entry.items()}


@dataclass(frozen=True)
class StateRows:
    """An array with one row per state, each a variable under the state's name."""

    attribute: str
    dimension: str

    def names(self, name: str) -> set[str]:
        return {self.dimension}

    def write(self, name: str, value: Any, writer: Writer) -> Any:
        stored = free_names(unknowns_of(writer.model), writer.reserved)
        for variable, row in zip(stored.values(), value, strict=True):
            writer.add(variable, [self.dimension], row)
        return stored

    def read(self, name: str, entry: Any, reader: Reader) -> Any:
        return np.array([reader.array(entry[state]) for state in unknowns_of(reader.model)])


@dataclass(frozen=True)
class Array:
    """One array, or None. With `on_disk`, a large one in a Zarr result is not loaded."""

    attribute: str
    dimensions: tuple[str, ...] = (GRID,)
    on_disk: bool = False

    def names(self, name: str) -> set[str]:
        return {name, *self.dimensions}

    def write(self, name: str, value: Any, writer: Writer) -> Any:
        if value is not None:
            writer.add(name, self.dimensions, value)
        return value is not None

    def read(self, name: str, entry: Any, reader: Reader) -> Any:
        if not entry:
            return None
        return reader.array(name) if self.on_disk else np.asarray(reader.array(name))


@dataclass(frozen=True)
class Layers:
    """A dictionary of arrays over the grid, stacked along a dimension that its keys label."""

    attribute: str
    dimension: str
    restore_key: Callable[[str], Any] = _same
    store_key: Callable[[Any], str] = _same

    def names(self, name: str) -> set[str]:
        return {name, self.dimension}

    def write(self, name: str, value: Any, writer: Writer) -> Any:
        keys = [self.store_key(key) for key in value]
        if keys:
            writer.label(self.dimension, keys)
            writer.add(name, [self.dimension, GRID], np.array(list(value.values())))
        return keys

    def read(self, name: str, entry: Any, reader: Reader) -> Any:
        layers = np.asarray(reader.array(name) if entry else [])
        return dict(zip(map(self.restore_key, entry), layers, strict=True))


@dataclass(frozen=True)
class Column:
    """One attribute of every record in a table.

    Attributes:
        kind: the type of its values: str, bool, int, float or complex.
        dimensions: those of one record's array.
        keys: if each record has a dictionary, the dimension that the keys label.
        restore, store: for a value that is stored as text.
        optional: an earlier release saved none, and the record then takes its default.
    """

    attribute: str
    kind: type = float
    dimensions: tuple[str, ...] = ()
    keys: str | None = None
    restore: Callable[[Any], Any] = _same
    store: Callable[[Any], Any] = _same
    optional: bool = False


@dataclass(frozen=True)
class Table:
    """A tuple of records along the dimension of its stored name, with a variable for each column.

    Arrays of unequal length are padded. The JSON has each one's shape, or null for None.
    """

    attribute: str
    make: type
    columns: Mapping[str, Column]
    split: Callable[[Any], Sequence[Any]] = _same
    join: Callable[[Sequence[Any], Model], Any] = lambda records, model: tuple(records)

    def names(self, name: str) -> set[str]:
        names = {name}
        for stored, column in self.columns.items():
            names |= {stored, *_parts(stored, column), *column.dimensions, column.keys or name}
        return names

    def write(self, name: str, value: Any, writer: Writer) -> Any:
        records = self.split(value)
        cells = {
            stored: [column.store(getattr(record, column.attribute)) for record in records]
            for stored, column in self.columns.items()
        }
        sizes: dict[str, int] = {"state": len(unknowns_of(writer.model))}
        for stored, column in self.columns.items():
            for _, _, item in _items(cells[stored]):
                for dimension, size in zip(column.dimensions, np.shape(item), strict=True):
                    sizes[dimension] = max(size, sizes.get(dimension, 0))
        writer.add(name, [name], np.arange(len(records), dtype=np.int64))
        entries = {}
        for stored, column in self.columns.items():
            if column.kind is str:
                writer.add(stored, [name], np.array(cells[stored], dtype=str))
                entries[stored] = cells[stored]
            else:
                entries[stored] = _write_column(name, stored, column, cells[stored], sizes, writer)
        return entries

    def read(self, name: str, entry: Any, reader: Reader) -> Any:
        columns = {
            column.attribute: map(
                column.restore, _read_column(stored, column, entry[stored], reader)
            )
            for stored, column in self.columns.items()
            if stored in entry or not column.optional
        }
        rows = (dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True))
        return self.join([build(self.make, reader.model, row) for row in rows], reader.model)


def _parts(stored: str, column: Column) -> list[str]:
    # Most readers of netCDF have no complex numbers.
    return [f"{stored}_real", f"{stored}_imag"] if column.kind is complex else [stored]


def _items(cells: Sequence[Any]) -> Iterable[tuple[int, str | None, Any]]:
    for row, cell in enumerate(cells):
        if isinstance(cell, dict):
            yield from ((row, key, item) for key, item in cell.items())
        elif cell is not None:
            yield row, None, cell


def _keys(cells: Sequence[Any]) -> list[str]:
    return list(dict.fromkeys(key for cell in cells for key in cell))


def _write_column(
    table: str,
    stored: str,
    column: Column,
    cells: Sequence[Any],
    sizes: Mapping[str, int],
    writer: Writer,
) -> list[Any]:
    keys = _keys(cells) if column.keys else []
    leading = {table: len(cells)} | ({column.keys: len(keys)} if column.keys else {})
    shape = [*leading.values(), *(sizes.get(dimension, 0) for dimension in column.dimensions)]
    # A lone flag may be None, so it is stored as 1, 0 or NaN.
    kind = float if column.kind is bool and not column.dimensions else column.kind
    padding = {float: np.nan, complex: complex(np.nan, np.nan)}.get(kind, 0)
    data: NDArray[Any] = np.full(shape, padding, kind)
    for row, key, item in _items(cells):
        place = (row,) if key is None else (row, keys.index(key))
        data[(*place, *map(slice, np.shape(item)))] = item
    if column.keys and keys:
        writer.label(column.keys, keys)
    if "state" in column.dimensions:
        writer.label("state", unknowns_of(writer.model))
    # With no keys, the dimension would disagree in length with another table's.
    if keys or not column.keys:
        parts = [data.real, data.imag] if kind is complex else [data]
        for variable, part in zip(_parts(stored, column), parts, strict=True):
            writer.add(variable, [*leading, *column.dimensions], part)
    if column.keys:
        return [{key: np.shape(item) for key, item in cell.items()} for cell in cells]
    return [None if cell is None else np.shape(cell) for cell in cells]


def _read_column(stored: str, column: Column, shapes: list[Any], reader: Reader) -> list[Any]:
    keys = _keys(shapes) if column.keys else []
    if column.kind is str or (column.keys and not keys):
        return shapes
    data, *imaginary = (np.asarray(reader.array(part)) for part in _parts(stored, column))
    if imaginary:
        data = data.astype(complex)
        data.imag = imaginary[0]

    def cut(padded: Any, shape: Sequence[int] | None) -> Any:
        if shape is None:
            return None
        return padded[tuple(map(slice, shape))].copy() if shape else column.kind(padded)

    if column.keys:
        return [
            {key: cut(row[keys.index(key)], shape) for key, shape in cell.items()}
            for row, cell in zip(data, shapes, strict=True)
        ]
    return [cut(row, shape) for row, shape in zip(data, shapes, strict=True)]
