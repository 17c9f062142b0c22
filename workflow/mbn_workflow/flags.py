"""From values in a workflow's configuration to mbn's command line."""

import tomllib
from dataclasses import dataclass
from pathlib import Path

Flags = dict[str, object]

DEFAULT_CHAINS = 4

# YAML reads on, off, yes and no as booleans, but these flags want a word.
SWITCH = {True: "on", False: "off"}
WORDED = {"noise": SWITCH, "misfit": SWITCH, "search": SWITCH, "header": {True: "yes", False: "no"}}


@dataclass(frozen=True)
class Run:
    """A run folder, and the flags of the run in it."""

    folder: str
    flags: Flags

    def setting(self, name: str) -> str:
        """A value from the flags, or else the TOML file they name. Empty if neither has one."""
        value = self.flags.get(name)
        if value is None and self.flags.get("config"):
            file = Path(str(self.flags["config"]))
            value = tomllib.loads(file.read_text(encoding="utf-8-sig")).get(name)
        return spell(value)

    def chains(self) -> int:
        """The number of chains."""
        return int(self.setting("chains") or DEFAULT_CHAINS)

    def gpus(self) -> int:
        """How many a job that samples needs."""
        return int(self.setting("backend") == "gpu")

    def names_prior(self) -> bool:
        """Whether it asks for a fixed prior. A small cohort may get one without asking."""
        return self.setting("prior") not in ("", "none")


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
