"""Joining the tables of a cohort's shards. Bytes pass unchanged."""

import shutil
from pathlib import Path


def names(count: str) -> list[str]:
    """The shards in the cohort's order, given the file in which mbn printed their number."""
    return [f"{number + 1:05}" for number in range(int(Path(count).read_text()))]


def join(tables: list[Path], out: str) -> None:
    """Write the rows of all tables under their one header."""
    pending = Path(f"{out}.tmp")
    with pending.open("wb") as joined:
        first_header = None
        for table in tables:
            with table.open("rb") as source:
                header = source.readline()
                if first_header is None:
                    first_header = header
                    joined.write(header)
                if header != first_header:
                    raise ValueError(f"{table} has other columns than {tables[0]}")
                shutil.copyfileobj(source, joined)
    pending.replace(out)
