"""Chosen arcs as a table ``arc,tail,head,weight``, and the way back from its cells to vertices."""

import csv
import io
import unicodedata
from collections.abc import Iterable, Mapping, Sequence

from ...errors import InputError
from ...instance import Instance
from ...support.messages import printable
from ..tables.table import Table


def arc_table(
    instance: Instance, arcs: Iterable[int], extra: Mapping[str, Sequence[str]] | None = None
) -> str:
    """CSV text with a row for each arc; ``extra`` maps further columns' names to their cells."""
    indices = instance.arc_indices(arcs, "arcs")
    columns = [
        indices.tolist(),
        [label_cell(instance.labels[tail]) for tail in instance.tails[indices].tolist()],
        [label_cell(instance.labels[head]) for head in instance.heads[indices].tolist()],
        instance.weights.take(indices).texts(),
        *(extra or {}).values(),
    ]
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["arc", "tail", "head", "weight", *(extra or {})])
    writer.writerows(zip(*columns, strict=True))
    return text.getvalue()


def label_cell(label: object) -> str:
    """A label that neither a spreadsheet nor a terminal will obey."""
    text = printable(label)
    is_formula = text.lstrip().startswith(("=", "+", "-", "@", "'"))
    return f"'{text}" if is_formula else text


def as_read(text: str) -> str:
    """What a cell with this text gives when the table is read."""
    return unicodedata.normalize("NFC", text).strip()


class VertexFinder:
    """Finds the vertices that the cells of a table name, plainly or as ``label_cell`` writes."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._positions = {as_read(label_cell(x)): v for v, x in enumerate(instance.labels)}
        self._positions |= {as_read(str(x)): v for v, x in enumerate(instance.labels)}
        self._positions |= {str(x): v for v, x in enumerate(instance.labels)}

    def __contains__(self, cell: str) -> bool:
        return cell in self._positions

    def position(self, cell: str) -> int:
        """That of the vertex that a cell names."""
        return self._positions[cell] if cell in self._positions else self._instance.position(cell)

    def find(self, table: Table, column: int, row: int) -> int:
        """The same, with the line in any error."""
        try:
            return self.position(table.columns[column][row])
        except InputError as error:
            raise table.error(str(error), row) from None
