"""From values in a workflow's configuration to mbn's command line."""

import tomllib
from dataclasses import dataclass
from pathlib import Path

Flags = dict[str, object]

DEFAULT_CHAINS = 4

# YAML reads on, off, yes and no as booleans, but these flags want a word.
WORDED = {"noise": {True: "on", False: "off"}, "header": {True: "yes", False: "no"}}


@dataclass(frozen=True)
class Run:
    """A run folder, and the flags of the run in it."""

    folder: str
    flags: Flags

    def chains(self) -> int:
        """The number of chains, from the flags or else the TOML file they name."""
        chains = self.flags.get("chains")
        if chains is None and self.flags.get("config"):
            file = Path(str(self.flags["config"]))
            chains = tomllib.loads(file.read_text(encoding="utf-8")).get("chains")
        return DEFAULT_CHAINS if chains is None else int(str(chains))


def has_fixed_prior(flags: Flags) -> bool:
    """Whether a tumour's result is independent of the others."""
    return spell(flags.get("prior")) not in ("", "none")


def worded(name: str, value: object) -> object:
    """Undo YAML's reading of a flag's word as a boolean."""
    return WORDED[name][value] if name in WORDED and isinstance(value, bool) else value


def spell(value: object) -> str:
    """A value as mbn reads it in a flag, and writes it in a table."""
    if isinstance(value, list):
        return ",".join(map(spell, value))
    if isinstance(value, bool):
        return str(value).lower()
    return "" if value is None else str(value)


def arguments(flags: Flags) -> list[str]:
    """One argument for each flag. False, null and an empty list leave it out."""
    return [
        f"--{name}" if spell(value) == "true" else f"--{name}={spell(value)}"
        for name, value in flags.items()
        if spell(value) not in ("false", "")
    ]
