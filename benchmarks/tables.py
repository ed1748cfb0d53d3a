"""Markdown tables, printed row by row as they are measured."""

from collections.abc import Iterable, Sequence


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]] = ()) -> None:
    print_row(header)
    print("|---" * len(header) + "|")
    for row in rows:
        print_row(row)


def print_row(cells: Sequence[object]) -> None:
    """A float is given to one decimal, and None leaves its cell empty."""
    texts = ("" if c is None else f"{c:.1f}" if isinstance(c, float) else str(c) for c in cells)
    print("|", " | ".join(texts), "|", flush=True)
