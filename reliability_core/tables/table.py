"""A clean table as an immutable value."""

import hashlib
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from pydantic_core import core_schema


class Table:
    """Rows that have passed the importer, under their standard column names.

    A column holds either numbers (empty is NaN) or text (empty is ""). Tables compare and hash by a digest of
    their whole content, so a table can key a cache. `notes` records what the importer assumed or left out.
    """

    __slots__ = ("_digest", "_frame", "name", "notes", "simulated")

    def __init__(
        self,
        columns: pd.DataFrame | Mapping[str, Any],
        name: str = "",
        simulated: bool = False,
        notes: tuple[str, ...] = (),
    ) -> None:
        source = pd.DataFrame(columns).reset_index(drop=True)
        self._frame = pd.DataFrame({str(label): _clean(source[label]) for label in source.columns})
        self.name, self.simulated, self.notes = name, simulated, tuple(notes)
        digest = hashlib.sha256(repr((name, simulated, self.notes, list(self._frame.columns))).encode())
        digest.update(pd.util.hash_pandas_object(self._frame, index=False).to_numpy().tobytes())
        self._digest = digest.digest()

    @property
    def frame(self) -> pd.DataFrame:
        """The rows. Changing this frame does not change the table."""
        return self._frame.copy(deep=False)

    def __len__(self) -> int:
        return len(self._frame)

    def __contains__(self, column: str) -> bool:
        return column in self._frame.columns

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Table) and self._digest == other._digest

    def __hash__(self) -> int:
        return hash(self._digest)

    def __repr__(self) -> str:
        return f"Table({self.name!r}, {len(self)} rows: {', '.join(self._frame.columns)})"

    def with_frame(self, frame: pd.DataFrame) -> "Table":
        """Other rows under the same name and notes."""
        return Table(frame, self.name, self.simulated, self.notes)

    def _to_json(self) -> dict[str, Any]:
        columns = {
            label: [None if cell != cell else cell for cell in column.tolist()] for label, column in self._frame.items()
        }
        return {"name": self.name, "simulated": self.simulated, "notes": list(self.notes), "columns": columns}

    @classmethod
    def _from_json(cls, stored: Any) -> "Table":
        if isinstance(stored, cls):
            return stored
        try:
            columns = {label: _stored_column(cells) for label, cells in stored["columns"].items()}
            return cls(columns, str(stored["name"]), bool(stored["simulated"]), tuple(map(str, stored["notes"])))
        except (KeyError, TypeError, AttributeError, ValueError):
            raise ValueError("A table is incomplete or has columns of unequal length.") from None

    @classmethod
    def __get_pydantic_core_schema__(cls, _source: Any, _handler: Any) -> core_schema.CoreSchema:
        return core_schema.no_info_plain_validator_function(
            cls._from_json, serialization=core_schema.plain_serializer_function_ser_schema(cls._to_json)
        )


def _clean(column: pd.Series) -> pd.Series:
    if pd.api.types.is_numeric_dtype(column):
        values = column.to_numpy(dtype=float, na_value=np.nan)
        # One bit pattern for "empty" and one for zero, so that equal tables have equal digests.
        return pd.Series(np.where(np.isnan(values), np.nan, values + 0.0))
    return column.astype("str").fillna("")


def _stored_column(cells: list[Any]) -> Any:
    if not isinstance(cells, list):
        raise TypeError
    return cells if any(isinstance(cell, str) for cell in cells) else np.array(cells, dtype=float)
