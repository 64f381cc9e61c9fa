"""From files to an instance. What is ambiguous is refused, with the option that settles it."""

from collections.abc import Sequence

from ..errors import warn
from ..instance import ByVertex, Instance
from ..support.messages import counted
from ..support.rationals import Rationals
from ..support.time_limit import bulk_allocation
from .build import Column, build
from .detection import read_network
from .guessing.spare_columns import b_attribute_warnings, b_column_warnings
from .numbered.named import is_named, named_network
from .options import Options
from .side_files.matroid_table import read_matroids
from .side_files.vertex_tables import read_b, side_table
from .source import FilePath, Source

__all__ = ["load", "read", "side_table"]


class _Default(int):
    """A number that the caller did not give."""


_DEFAULT_B = _Default(1)


def read(
    path: FilePath,
    b: ByVertex = _DEFAULT_B,
    *,
    b_file: FilePath | None = None,
    tail: str | int | None = None,
    head: str | int | None = None,
    weight: str | int | None = None,
    format: str | None = None,
    group: str | int | None = None,
    matroid_file: FilePath | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    header: bool | None = None,
    comments: bool | None = None,
    skip: int | None = None,
    sheet: str | None = None,
    missing_weight: object = None,
    zeros: bool | None = None,
    undirected: bool | None = None,
    labels: str | None = None,
    totals: bool | None = None,
    no_arc: object = None,
) -> Instance:
    """Read a digraph from a file, or from standard input for ``"-"``. Labels are strings.

    Where no such file exists, ``complete:N``, ``cycle:N``, ``wheel:N`` and ``random:N,M,SEED``
    name a digraph. The result's ``notes`` say how the file was understood, and what is
    unclear raises an ``InputWarning``. docs/formats.md has the rules.

    Args:
        path: The file, which may be packed with gzip, bzip2 or xz.
        b: A number, or a mapping from labels that is 1 where silent.
        b_file: A table ``vertex,b`` that overrides ``b`` for some vertices.
        tail: The column of the tails, by name or by number from 1.
        head: That of the heads.
        weight: The column or attribute of the weights; ``"none"`` makes each 1.
        format: The kind of file, where its content misleads.
        group: A column; at most one arc with each of its values may enter a vertex.
        matroid_file: A table ``vertex,matroid,arcs,value``.
        encoding: The code page, such as ``"cp1251"``.
        delimiter: The character between cells, ``"tab"``, ``"space"``, or ``"mixed"`` for
            lines like ``A,B 9``.
        decimal: ``"point"`` or ``"comma"``.
        header: Whether the first row names the columns.
        comments: Whether rows that start with ``#``, ``%`` or ``//`` are comments.
        skip: The number of lines above the table.
        sheet: The name of a workbook's sheet.
        missing_weight: The number for a missing weight, or ``"skip"`` to leave such edges out.
        zeros: Whether a zero in a matrix is an arc.
        undirected: Whether each edge is two arcs, whatever the file says.
        labels: ``"merge"`` makes one vertex of labels that differ only in case or punctuation,
            and ``"exact"`` takes every label as it is written, with no warning. ``"names"``
            takes the vertices' attribute ``name`` or ``label`` in place of their ids.
        totals: Whether rows and columns called like ``Total`` are sums, to be left out.
        no_arc: A weight, such as -1 or 9999, that stands for no arc; ``"none"`` if there is none.

    Returns:
        The instance. The file's other columns are its ``columns``, and what else the file says,
        such as terminals and coordinates, is its ``metadata``.

    Raises:
        InputError: If a file is unreadable or ambiguous. The message names the line, and the
            option or the edit that settles it.

    >>> read("wheel:5", b=2)
    <Instance: 5 vertices, 8 arcs, b = 2>

    Examples:
        >>> read("examples/pipes.csv", b=2)
        <Instance: 4 vertices, 6 arcs, b = 2>
    """
    options = Options(
        tail=tail,
        head=head,
        weight=weight,
        group=group,
        format=format,
        encoding=encoding,
        delimiter=delimiter,
        decimal=decimal,
        header=header,
        comments=comments,
        skip=skip,
        sheet=sheet,
        missing_weight=missing_weight,
        zeros=zeros,
        undirected=undirected,
        labels=labels,
        totals=totals,
        no_arc=no_arc,
    )
    return load(path, options, None if b is _DEFAULT_B else b, b_file, matroid_file)[0]


def load(
    path: FilePath,
    options: Options,
    b: ByVertex | None,
    b_file: FilePath | None,
    matroid_file: FilePath | None,
    columns: Sequence[Column] = (),
) -> tuple[Instance, dict[str, Rationals]]:
    """The instance, and the entries of these columns by arc."""
    source = None if is_named(path) else Source(path, options.encoding)
    with bulk_allocation():
        network = read_network(source, options) if source else named_network(path, options)
        instance, entries = build(network, options, columns)
    notes = [*instance.notes, *(source.notes if source else ())]
    if b is None and b_file is None:
        named = [options.weight, options.group, *(column.name for column in columns)]
        for warning in b_column_warnings(network, named) or b_attribute_warnings(network):
            warn(f"{network.attributes.file}: {warning}")
    instance = instance.replace(b=b)
    if b_file is not None:
        table = side_table(b_file, options)
        instance = instance.replace(b=read_b(table, instance))
        notes.append(f"b from {table.file}")
    if matroid_file is not None:
        table = side_table(matroid_file, options)
        matroids = read_matroids(table, instance)
        instance = instance.replace(matroids={instance.labels[v]: m for v, m in matroids.items()})
        notes.append(f"{counted(len(matroids), 'matroid')} from {table.file}")
    instance.notes = tuple(notes)
    return instance, entries
