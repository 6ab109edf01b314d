"""Changing a table in place. Edited rows pass through the importer, like any others."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from reliability_core.tables.importer import Reading, examine
from reliability_core.tables.kind import TableKind
from reliability_core.tables.table import Table


def apply_edits(frame: pd.DataFrame, kind: TableKind, edits: Mapping[str, Any]) -> pd.DataFrame:
    """`edits` has `edited_rows` (position to changed cells), `deleted_rows` (positions) and `added_rows` (cells)."""
    rows = frame.reset_index(drop=True).astype(object)
    complete = kind.on_edit or dict
    for position, changes in edits.get("edited_rows", {}).items():
        for name, value in complete(changes).items():
            column, where = kind.column(name), [int(position)]
            if column and column.per_group and kind.group in rows and rows.at[int(position), kind.group]:
                where = list(rows.index[rows[kind.group] == rows.at[int(position), kind.group]])
            rows.loc[where, name] = value
    rows = rows.drop(index=list(edits.get("deleted_rows", ())))
    added = pd.DataFrame([complete(row) for row in edits.get("added_rows", ())], columns=rows.columns, dtype=object)
    rows = pd.concat([rows, added], ignore_index=True)
    numeric = frame.select_dtypes("number").columns
    return pd.DataFrame(
        {
            name: cells.astype(float) if name in numeric else cells.fillna("").astype("str")
            for name, cells in rows.items()
        }
    )


def revise(table: Table, kind: TableKind, rows: pd.DataFrame) -> Reading:
    """`table` with other rows, numbered from 1. The reading has a table only if every row is usable."""
    reading = examine(rows, kind, name=table.name, first_row=1)
    if reading.unusable or reading.table is None:
        reading.table = None
        return reading
    # What the importer says of the unchanged rows was said, or settled, when they were first read.
    before = examine(table.frame, kind, first_row=1).table if reading.table.notes else None
    old = before.notes if before else ()
    notes = [note for note in table.notes if note not in old or note in reading.table.notes]
    notes += [note for note in reading.table.notes if note not in old and note not in notes]
    reading.table = Table(reading.table.frame, table.name, table.simulated, tuple(notes))
    return reading
