"""Numbers as they are written with a decimal point or a decimal comma."""

import re
import unicodedata

from reliability_core.tables.grid import Cell

Readings = tuple[float | None, float | None]
"""A cell's value if the decimal mark is a point, and if it is a comma."""


def _pattern(mark: str, group: str) -> re.Pattern[str]:
    thousands = rf"[1-9]\d{{0,2}}(?P<gap>[{group} '’])\d{{3}}(?:(?P=gap)\d{{3}})*"
    lakhs = r"|[1-9]\d?(?:,\d\d)+,\d{3}" if group == "," else ""
    return re.compile(rf"[+-]?(?:(?:\d+|{thousands}{lakhs})(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d+)?")


_POINT, _COMMA = _pattern(".", ","), _pattern(",", ".")
_FROM_POINT = str.maketrans("", "", ", '’")
_FROM_COMMA = str.maketrans(",", ".", ". '’")
_KEPT_AS_TEXT = re.compile(r"""="(.*)"|'(.*)""")
_POWER = re.compile(r"\s*[x×]\s*10\^")


def readings(cell: Cell) -> Readings:
    """(1200, 1.2) for "1,200", (2.5, None) for "2.5", (None, None) for what is no number."""
    if not isinstance(cell, str):
        return cell, cell
    if cell.isdecimal():
        return float(cell), float(cell)
    if not cell.isascii():
        if any(unicodedata.category(character) == "No" for character in cell):
            return None, None  # normalising would turn 10³ into 103
        cell = unicodedata.normalize("NFKC", cell).replace("−", "-").replace("–", "-")
    if guarded := _KEPT_AS_TEXT.fullmatch(cell):
        cell = guarded[1] or guarded[2] or ""
    if "^" in cell:
        cell = _POWER.sub("e", cell)
    return (
        float(cell.translate(_FROM_POINT)) if _POINT.fullmatch(cell) else None,
        float(cell.translate(_FROM_COMMA)) if _COMMA.fullmatch(cell) else None,
    )


def is_number(cell: Cell) -> bool:
    return readings(cell) != (None, None)
