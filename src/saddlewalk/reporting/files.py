"""Result files: atomic writing, and CSV that round-trips and is safe in a spreadsheet."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection
from pathlib import Path

import pandas as pd

from saddlewalk.errors import InputError
from saddlewalk.failures import FAILURES_FILE
from saddlewalk.files import replacing
from saddlewalk.reporting.catalogue import columns_of
from saddlewalk.reporting.names import with_empty_roots
from saddlewalk.reporting.variables import as_written, names_in_memory
from saddlewalk.tables import Kind

TEXT_COLUMNS = columns_of(Kind.TEXT)  # an empty cell is ""
# Written as integers even where a missing value has made pandas hold them as floats.
COUNT_COLUMNS = columns_of(Kind.COUNT)
# A spreadsheet runs such text as a formula. Matching earlier quotes keeps quoting reversible.
_FORMULA = re.compile(r"'*\s*[=+\-@]")
# From 3.1 on, pandas reads floats exactly unasked, and warns about the option.
_PANDAS = tuple(map(int, pd.__version__.split(".")[:2]))
_EXACT_FLOATS = {"float_precision": "round_trip"} if _PANDAS < (3, 1) else {}


def write_atomically(path: Path, content: str | bytes) -> Path:
    """Replace ``path`` in one step, so that no reader sees half a file. Text becomes UTF-8."""
    with replacing(path) as stream:
        stream.write(content.encode() if isinstance(content, str) else content)
    return path


def write_table(frame: pd.DataFrame, path: str | Path) -> Path:
    """Write CSV with every digit. Text that looks like a formula gains a leading ``'``."""
    table = _map_text(with_empty_roots(frame), _quote_formula)
    for name in COUNT_COLUMNS.intersection(table.columns):
        if pd.api.types.is_float_dtype(table[name]) and (table[name].dropna() % 1 == 0).all():
            table[name] = table[name].astype("Int64")
    text = as_written(table).to_csv(index=False, lineterminator="\n")
    return write_atomically(Path(path), text)


def read_table(path: str | Path, variables: Collection[str] = ()) -> pd.DataFrame:
    """Read what `write_table` wrote. Missing numbers are NaN and missing text is empty.

    Args:
        variables: The campaign's scan variables, in case one has the name of a result.
    """
    names = names_in_memory(variables)
    if names and _first_column(path) not in variables:  # it is about whole curves, and has none
        names = {}
    texts = {*TEXT_COLUMNS.difference(names), *(k for k, v in names.items() if v in TEXT_COLUMNS)}
    try:
        table = pd.read_csv(
            path,
            dtype=dict.fromkeys(texts, str),
            keep_default_na=False,
            na_values=[""],
            **_EXACT_FLOATS,
        )
    except pd.errors.EmptyDataError:
        return pd.DataFrame()
    except (pd.errors.ParserError, UnicodeDecodeError) as error:
        raise InputError(str(path), f"not a CSV table ({error}). Run the campaign again.") from None
    table = table.rename(columns=names)
    table = table.fillna(dict.fromkeys(TEXT_COLUMNS.intersection(table.columns), ""))
    return _map_text(table, _unquote_formula)


def _first_column(path: str | Path) -> str:
    with Path(path).open(encoding="utf-8", errors="replace") as file:
        return file.readline().partition(",")[0]


def _map_text(frame: pd.DataFrame, change: Callable[[object], object]) -> pd.DataFrame:
    table = frame.copy()
    for name in table.select_dtypes(exclude=["number", "bool"]) if len(table) else ():
        table[name] = table[name].map(change)
    return table.rename(columns=change)


def _quote_formula(cell: object) -> object:
    if not isinstance(cell, str):
        return cell
    # Python's CSV writer leaves a lone carriage return unquoted, which would split the row.
    text = re.sub(r"\r\n?", "\n", cell)
    return f"'{text}" if _FORMULA.match(text) else text


def _unquote_formula(cell: object) -> object:
    quoted = isinstance(cell, str) and cell.startswith("'") and _FORMULA.match(cell)
    return str(cell)[1:] if quoted else cell


def write_tables(results: Path, tables: dict[str, pd.DataFrame]) -> None:
    """Write tables/NAME.csv; remove those of an earlier form of the campaign, and no other file."""
    (results / FAILURES_FILE).unlink(missing_ok=True)  # later steps add to it
    for name, table in tables.items():
        write_table(table, results / "tables" / f"{name}.csv")
    listing = results / "tables" / ".written"
    for name in set(listing.read_text().split() if listing.exists() else ()) - set(tables):
        (results / "tables" / f"{Path(name).name}.csv").unlink(missing_ok=True)
    listing.write_text("\n".join(tables))
