import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def examples():
    return EXAMPLES


@pytest.fixture
def genomes():
    """Twelve breast genomes: a row for each channel."""
    frame = pd.read_csv(EXAMPLES / "breast_genomes.tsv", sep="\t", index_col=0)
    return (frame if len(frame) == 96 else frame.T).iloc[:, :12]


@pytest.fixture
def command():
    def run(words):
        program = Path(sys.executable).with_name("mbn")
        return subprocess.run([program, *words.split()], capture_output=True, text=True, check=False)

    return run
