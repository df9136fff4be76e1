"""What the commands print: tables on standard output; progress and warnings on standard error."""

import json
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import click

from gridemis.analysis.tables import csv_text, figure_text

Rows = Sequence[Mapping[str, Any]]

_LOG_SECONDS = 30


def warn(lines: Iterable[str]) -> None:
    for line in lines:
        click.echo(f"Warning: {line}", err=True)


def table(rows: Rows) -> None:
    """Aligned text. Columns that are empty throughout are left out."""
    keys = [key for key in rows[0] if any(row[key] not in ("", None) for row in rows)] if rows else []
    cells = [keys, *([figure_text(row[key]) for key in keys] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    numeric = [any(isinstance(row[key], float) for row in rows) for key in keys]
    for line in cells:
        parts = (c.rjust(w) if right else c.ljust(w) for c, w, right in zip(line, widths, numeric, strict=True))
        click.echo("  ".join(parts).rstrip())


def data(rows: Rows, kind: str) -> None:
    click.echo(csv_text(rows) if kind == "csv" else json.dumps(rows, indent=1) + "\n", nl=False)


@contextmanager
def progress() -> Iterator[Callable[[int, int, str], None]]:
    """A bar on a terminal. In a log, a line for each batch of months, and one now and then in a long batch."""
    if not sys.stderr.isatty():
        last = {"label": "", "time": 0.0}

        def line(done: int, total: int, label: str) -> None:
            if label != last["label"] or done == total or time.monotonic() > last["time"] + _LOG_SECONDS:  # type: ignore[operator]
                click.echo(f"{time.strftime('%Y-%m-%d %H:%M:%S')} {label}: {done} of {total} steps done", err=True)
                last.update(label=label, time=time.monotonic())

        yield line
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("Reading", total=None)
        yield lambda done, total, label: bar.update(task, completed=done, total=total, description=label)
