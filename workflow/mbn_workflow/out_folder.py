"""The folder that `out` names: whose it is, and what Snakemake calls it."""

import contextlib
import hashlib
import json
import os
from pathlib import Path

from .flags import arguments
from .settings import Settings, SettingsError

Record = dict[str, object]

RECORD_FILE = Path("jobs", "settings.json")


def record_of(settings: Settings) -> Record:
    """What must stay the same from one start to the next. A grid's values need not."""
    try:
        digest = ",".join(_digest(file) for path in settings.counts for file in _files(Path(path)))
    except OSError as error:
        raise SettingsError(f"cannot read `counts`: {error}") from None
    return {
        "command": settings.command,
        "counts": digest,
        "flags": sorted(arguments(settings.flags)),
        "read": sorted(arguments(settings.read)),
        "grid": sorted(settings.grid),
        "shard_size": settings.shard_size,
    }


def _files(path: Path) -> list[Path]:
    return sorted(file for file in path.rglob("*") if file.is_file()) if path.is_dir() else [path]


def _digest(file: Path) -> str:
    with file.open("rb") as content:
        return hashlib.file_digest(content, "sha256").hexdigest()


def check(out: str, record: Record) -> None:
    """Refuse a folder whose results would be replaced, or passed off as new."""
    stored = Path(out, RECORD_FILE)
    if stored.exists():
        before = json.loads(stored.read_bytes())
        if changed := ", ".join(key for key in record if before.get(key) != record[key]):
            raise SettingsError(
                f"{out} was started with other settings ({changed}); remove it, or choose another `out`"
            )
    elif Path(out).is_file() or set(Path(out).glob("*")) - {stored.parent}:
        raise SettingsError(f"{out} is not an empty folder; choose another `out`")


def claim(out: str, record: Record) -> None:
    """Leave what `check` compares with."""
    stored = Path(out, RECORD_FILE)
    stored.parent.mkdir(parents=True, exist_ok=True)
    pending = stored.with_suffix(".tmp")
    pending.write_text(json.dumps(record, indent=2) + "\n")
    pending.replace(stored)


def link(out: str) -> str:
    """A plainly named link to the folder.

    Snakemake reads braces in a file's name as a wildcard, and its cluster executors
    put the name on a command line where the shell expands quotes and dollar signs.
    """
    path = Path(".snakemake", f"out-{hashlib.sha256(os.fsencode(out)).hexdigest()[:12]}")
    path.parent.mkdir(exist_ok=True)
    with contextlib.suppress(FileExistsError):
        path.symlink_to(out)
    return str(path)
