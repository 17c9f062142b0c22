"""A workflow's configuration, checked. docs/reference/cluster.md describes each key."""

import hashlib
import itertools
import re
from collections.abc import Mapping
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Self

from .flags import Flags, Run, arguments, spell, worded

RESERVED_FLAGS = {
    "out": "set `out` beside `flags`",
    "threads": "use Snakemake's --set-threads",
    "only-chain": "the workflow sets it for each job",
    "shard-size": "set `shard_size` beside `flags`",
    "overwrite": "a retry would lose its checkpoints",
    "require-convergence": "read `converged` in the results",
}


class SettingsError(Exception):
    """The configuration is at fault, and the message says where."""


@dataclass(frozen=True)
class Settings:
    """The keys of the configuration."""

    mbn: str
    command: str
    counts: list[str]
    out: str
    flags: Flags
    read: Flags
    grid: dict[str, list[object]]
    shard_size: int

    @classmethod
    def from_config(cls, config: Mapping[str, object]) -> Self:
        """Fill in the defaults, and refuse what no job could run."""
        keys = [field.name for field in fields(cls)]
        for key in config:
            if key not in keys:
                raise SettingsError(f"`{key}` is not one of {', '.join(keys)}")
        return cls(
            mbn=str(config.get("mbn", "mbn")),
            command=str(config.get("command", "attribute")),
            counts=_paths(config, "counts"),
            out=_path(config, "out"),
            flags=_flags(config, "flags"),
            read=_flags(config, "read"),
            grid={name: _axis(name, values) for name, values in _flags(config, "grid").items()},
            shard_size=_positive("shard_size", config.get("shard_size", 1000)),
        )

    def grid_points(self) -> dict[str, Flags]:
        """Every combination, under a name that stays the same as the grid grows."""
        combinations = itertools.product(*self.grid.values())
        points = [dict(zip(self.grid, values, strict=True)) for values in combinations]
        return {_point_name(point): point for point in points}

    def chain_command(self, run: Run) -> list[str]:
        """The command that creates or continues `run`, without its chain."""
        flags = self.read | run.flags | {"chains": run.chains(), "out": run.folder}
        return [self.mbn, self.command, *self.counts, *arguments(flags)]

    def may_hold_prior(self) -> bool:
        """Whether mbn must be asked, as its default depends on the cohort and the catalogue."""
        run = Run(self.out, self.flags)
        attributes = "attribute" in (self.command, run.setting("task"))
        return run.names_prior() or (attributes and not run.setting("prior") and not run.gpus())

    def split_command(self) -> list[str]:
        """The command that sets the shards up, and prints their number."""
        shards: Flags = {"shard-size": self.shard_size, "out": f"{self.out}/shards"}
        return [self.mbn, self.command, *self.counts, *arguments(self.read | self.flags | shards)]


def _path(config: Mapping[str, object], key: str) -> str:
    if not config.get(key):
        raise SettingsError(f"the configuration needs `{key}`")
    # An absolute path cannot be taken for a flag.
    return str(Path(str(config[key])).expanduser().resolve())


def _paths(config: Mapping[str, object], key: str) -> list[str]:
    given = config.get(key)
    return [_path({key: path}, key) for path in (given if isinstance(given, list) and given else [given])]


def _flags(config: Mapping[str, object], key: str) -> Flags:
    given = config.get(key) or {}
    if not isinstance(given, Mapping):
        raise SettingsError(f"`{key}` must map flags to values")
    flags = {str(name).lstrip("-").replace("_", "-"): value for name, value in given.items()}
    for name in flags.keys() & RESERVED_FLAGS:
        raise SettingsError(f"`{key}` cannot hold `{name}`: {RESERVED_FLAGS[name]}")
    if "chains" in flags and key != "grid":
        _positive("chains", flags["chains"])
    if flags.get("config") and key != "grid":
        _check_config_file(flags["config"])
    return {name: worded(name, value) for name, value in flags.items()}


def _check_config_file(path: object) -> None:
    try:
        chains = Run("", {"config": path}).setting("chains")
    except (OSError, ValueError) as error:
        raise SettingsError(f"cannot read `config` {path}: {error}") from None
    _positive("chains", chains or 1)


def _axis(name: str, values: object) -> list[object]:
    if not isinstance(values, list) or not values:
        raise SettingsError(f"`{name}` in `grid` must be a list of values")
    if name == "chains":
        return [_positive(name, value) for value in values]
    return [worded(name, value) for value in values]


def _positive(name: str, value: object) -> int:
    if not re.fullmatch("[1-9][0-9]*", str(value)):
        raise SettingsError(f"`{name}` is {value}; it must be a whole number from 1")
    return int(str(value))


def _point_name(point: Flags) -> str:
    """Readable and safe as a folder's name; the digest keeps lookalikes apart."""
    text = "_".join(f"{name}-{spell(point[name])}" for name in sorted(point))
    digest = hashlib.sha256(text.encode()).hexdigest()[:8]
    return f"{re.sub('[^A-Za-z0-9._]+', '-', text)[:80]}_{digest}"
