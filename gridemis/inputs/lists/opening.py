"""Getting a file or a DataFrame ready to be loaded."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from gridemis.core import limits
from gridemis.core.errors import InputError, listing
from gridemis.inputs.lists import frames
from gridemis.inputs.lists.cells import number_of
from gridemis.inputs.lists.columns import FINN, Columns
from gridemis.inputs.lists.dates import FIRST_YEAR, LAST_YEAR, date_of, order_of
from gridemis.inputs.lists.finding import columns_of
from gridemis.inputs.lists.head import Head, is_text, read_head
from gridemis.inputs.lists.headings import Column, heading_of
from gridemis.inputs.lists.loading import FireList
from gridemis.inputs.lists.parsing import Parser
from gridemis.inputs.lists.source import ListFile
from gridemis.inputs.lists.unwanted_rows import ROWS_SEARCHED, doubts_of_rows
from gridemis.inputs.naming import Naming
from gridemis.inputs.pieces import ScanRequest
from gridemis.text import kinds
from gridemis.text.encodings import read_bytes
from gridemis.text.rows import COMMENT
from gridemis.text.sheet_marks import warnings_of
from gridemis.text.workbooks import workbook_sheets

_MULTIPLIER = re.compile(r"(?i)(?<![\dm] )(?<!\w)[x×] ?(1000+|10\^\d+|1e\d+)\b|\bin (thousands|millions)\b")
_OF_CARBON = re.compile(r"(?i)\b(as|in (\w+ )?of) carbon\b(?! (mon|di)ox)")
_BYTES_TO_TELL_THE_KIND = 4096


def is_list(path: Path) -> bool:
    """Whether this is a table. What it lacks to be a list of fires is said when it is opened."""
    if path.is_dir():
        return False
    file = ListFile(path)
    start, is_whole = file.head(_BYTES_TO_TELL_THE_KIND)
    if not is_text(start):
        return kinds.kind_of_bytes(start) == kinds.WORKBOOK
    return bool(read_head(start, is_whole) or read_head(*file.head()))


def open_file(path: Path, request: ScanRequest, naming: Naming) -> FireList:
    file, named = ListFile(path), request.settings.columns.names if request.settings.columns else []
    data, is_whole = file.head()
    is_workbook = kinds.kind_of_bytes(data) == kinds.WORKBOOK
    heads: Sequence[Head | None]
    heads = _heads_of_workbook(path, named) if is_workbook else [read_head(data, is_whole, named)]
    head = heads[0] if heads else None
    if head is None:
        raise InputError(f"{path} has no row of column names with rows of fires below it. Add a header.")
    columns = _columns_of_file(path, head, request, naming)
    if others := sum(_has_places_of(other, columns) for other in heads[1:] if other):
        columns.warnings.append(
            f"only its first sheet of fires is read, and it has {others} more. Join them into one, or hide the others."
        )
    columns.warnings += _doubts_of_title(head, columns, request)
    columns.warnings += warnings_of(head.marks, range(head.skipped_lines + 1, head.skipped_lines + len(head.lines) + 1))
    columns.warnings += doubts_of_rows(columns.unread, head.rows(ROWS_SEARCHED))
    parser = Parser.of(head, columns)
    if parser.has_unnamed_cells:
        problem = f"its rows have {parser.width} cells under a header of {parser.named_width}"
        if columns.by_species:
            raise InputError(f"{path}: {problem}, so its species cannot be told. Correct the header.")
        columns.warnings.append(f"{problem}. The last are passed over.")
    date_format = columns.date_format
    if date_format is None and (date := columns.by_role.get("date")) and _order_matters(head, date.position):
        date_format = order_of(row[date.position] for row in head.rows(None) if len(row) > date.position)

    def blocks() -> Iterator[bytearray]:
        if is_workbook:
            yield bytearray("".join(f"{line}\n" for line in head.lines).encode())
        else:
            yield from file.blocks(head.skipped_lines, head.encoding, has_quotes=b'"' in data)

    return FireList(str(path), path, columns, blocks, parser, date_format, head.skipped_lines + 1, lambda: file.sha256)


def _doubts_of_title(head: Head, columns: Columns, request: ScanRequest) -> list[str]:
    """And of the comments among the first rows."""
    doubts = []
    comments = [line for line in head.lines if COMMENT.match(line)]
    if multiplier := _MULTIPLIER.search("\n".join([head.title, *comments])):
        doubts.append(
            f"its {'title' if multiplier[0] in head.title else 'comment'} says {multiplier[0]!r}, which is not "
            "applied. Put it in the units, as in dry_matter (1000 t), and take those words out."
        )
    is_dry_matter = columns.has_dry_matter and columns.substance == "DM" and not request.settings.quantity
    if is_dry_matter and not (columns.species or columns.unused_species) and (words := _OF_CARBON.search(head.title)):
        doubts.append(f"its title says {words[0]!r}, but it is taken as dry matter. Set input.quantity.")
    return doubts


def _columns_of_file(path: Path, head: Head, request: ScanRequest, naming: Naming) -> Columns:
    """A date or a year that was added to a FINN list is read only if it fits FINN's own DAY."""
    columns = columns_of(str(path), head.headings, request, naming)
    keys = [heading.key for heading in head.headings]
    if columns.layout != FINN or "day" not in keys or request.settings.columns:
        return columns
    headings, unfit = list(head.headings), []
    while added := _unfit_time(columns, head, keys.index("day")):
        unfit.append(added.heading.text)
        headings[added.position] = heading_of("")
        columns = columns_of(str(path), headings, request, naming)
    if unfit:
        columns.warnings.append(f"the column {listing(unfit)} does not date the days in DAY, and is not read.")
    return columns


def _unfit_time(columns: Columns, head: Head, day_position: int) -> Column | None:
    for role in ("date", "day_of_year", "year"):
        column = columns.by_role.get(role)
        if column is None or column.position == day_position:
            continue
        rows = [row for row in head.rows(None) if len(row) > max(column.position, day_position)]
        pairs = {(row[column.position], row[day_position]) for row in rows}
        order = order_of(text for text, _ in pairs)
        if not all(_fits_day(role, text, order, day) for text, day in pairs if day.isdecimal()):
            return column
    return None


def _fits_day(role: str, text: str, date_order: str | None, day: str) -> bool:
    if role == "year":
        return FIRST_YEAR <= number_of(text, ".") <= LAST_YEAR
    if role == "day_of_year":
        return number_of(text, ".") == int(day)
    try:
        return date_of(text, date_order).timetuple().tm_yday == int(day)
    except InputError:
        return False


def _order_matters(head: Head, position: int) -> bool:
    """Whether the dates do not begin with their year."""
    return not all(row[position][:4].isdigit() for row in head.rows() if len(row) > position)


def _has_places_of(head: Head, columns: Columns) -> bool:
    """Whether another sheet has latitudes too."""
    latitude = columns.by_role["latitude"].heading
    return any(heading.role == "latitude" or heading.key == latitude.key for heading in head.headings)


def _heads_of_workbook(path: Path, named: list[str]) -> Sequence[Head]:
    """Each sheet that has a table, as lines of text that keep their rows' numbers."""
    heads = []
    for page in workbook_sheets(path, read_bytes(path, limits.TABLE_BYTES), None):
        text, line = io.StringIO(), 0
        writer = csv.writer(text, delimiter="\t", lineterminator="\n")
        for row in page.rows:
            text.write("\n" * (row.line - line - 1) + "#" * row.comment)
            writer.writerow(row.cells)
            line = row.line
        if head := read_head(text.getvalue().encode(), True, named):
            heads.append(replace(head, marks=page.marks))
    return heads


def open_frame(frame: Any, source: str, request: ScanRequest, naming: Naming) -> FireList:
    frame = frames.with_index_as_columns(frame)
    columns = columns_of(source, frames.frame_headings(frame), request, naming)
    columns.warnings += doubts_of_rows(columns.unread, frame.iloc[:ROWS_SEARCHED].itertuples(index=False, name=None))
    date_format = columns.date_format
    if date_format is None and (date := columns.by_role.get("date")):
        date_format = order_of(frames.labels_of(frame.iloc[:, date.position]).texts)
    parse = partial(frames.frame_cells, columns=columns)
    return FireList(source, None, columns, partial(frames.frame_blocks, frame), parse, date_format, next_line=0)
