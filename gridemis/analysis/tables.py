"""Rows as CSV, in which a name never turns into a spreadsheet's formula."""

import csv
import io
from collections.abc import Mapping, Sequence


def csv_text(rows: Sequence[Mapping[str, object]]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    for row in [list(rows[0]), *(row.values() for row in rows)] if rows else []:
        writer.writerow(
            [f"'{cell}" if isinstance(cell, str) and cell[:1] in tuple("=+-@\t\r") else cell for cell in row]
        )
    return text.getvalue()


def figure_text(value: object, digits: int = 4) -> str:
    """A cell for people to read."""
    if isinstance(value, float):
        return f"{value:,.0f}" if 10**digits - 0.5 <= abs(value) < 1e7 else f"{value:.{digits}g}"
    return "" if value is None else str(value)


def readable(row: Mapping[str, object]) -> dict[str, object]:
    """A total's fields, with its uncertainty in words."""
    low, high, unknown, share = (row[key] for key in ("low", "high", "unknown_share", "main_cause_share"))
    shown = {
        key: row[key]
        for key in ("directory", "species", "period", "region", "category", "total", "units")
        if key in row
    }
    shown["mass basis"] = row["mass_basis"]
    shown["95% interval"] = (
        f"{figure_text(low)} to {figure_text(high)}" if low is not None else "not known" * bool(row["total"])
    )
    shown["main cause of the spread"] = f"{row['main_cause']} ({share:.0%})" if share else ""
    shown["factor uncertainty"] = (
        f"not given for {max(unknown, 0.01):.0%}"
        if isinstance(unknown, float) and unknown
        else "given" * bool(row["total"])
    )
    return shown
