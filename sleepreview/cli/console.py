"""What commands print: results to stdout, progress and warnings to stderr."""

import json
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

import click

from sleepreview.domain.progress import Progress


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        click.echo(f"Warning: {warning}", err=True)


def warn_of_leftovers(possible: Iterable[Path], written: Collection[Path]) -> None:
    """A script would take an earlier run's file for part of this result."""
    left = (path for path in possible if path not in written and path.exists())
    warn(f"{path} is from an earlier run, and does not belong to this result." for path in left)


def print_json(result: object) -> None:
    click.echo(json.dumps(result, indent=2, ensure_ascii=False, allow_nan=False))


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """Progress that shows as a bar on a terminal, and nowhere in a pipe."""
    from tqdm import tqdm

    layout = "{desc:<32} {percentage:3.0f}% {bar}"
    with tqdm(total=1.0, bar_format=layout, disable=None, leave=False) as bar:

        def show(share: float, label: str) -> None:
            bar.n = min(share, 1.0)
            bar.set_description_str(label)

        yield Progress(show)
