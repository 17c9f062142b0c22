"""Cutting a cohort into shards, and joining their tables. Bytes pass unchanged."""

import itertools
import shutil
import subprocess
from collections.abc import Iterable, Iterator
from pathlib import Path


def split(inspect: list[str], size: int, folder: str) -> None:
    """Cut the table that the command `inspect` prints into files of `size` rows."""
    Path(folder).mkdir(parents=True, exist_ok=True)
    with subprocess.Popen(inspect, stdout=subprocess.PIPE) as process:
        rows = _rows(process.stdout or [])
        header = next(rows, b"")
        for number, first in enumerate(rows, start=1):
            with Path(folder, f"{number:05}.tsv").open("wb") as shard:
                shard.writelines([header, first])
                shard.writelines(itertools.islice(rows, size - 1))
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, inspect)


def names(folder: str) -> list[str]:
    """The shards that `split` wrote, in the cohort's order."""
    return sorted((shard.stem for shard in Path(folder).glob("*.tsv")), key=int)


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


def _rows(lines: Iterable[bytes]) -> Iterator[bytes]:
    """A quoted name may hold a line break, so a row ends where its quotes pair up."""
    row = b""
    for line in lines:
        row += line
        if row.count(b'"') % 2 == 0:
            yield row
            row = b""
