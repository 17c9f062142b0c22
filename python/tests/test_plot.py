from pathlib import Path

import pandas as pd
import pytest

import mbn


def test_figures_and_methods_are_the_same_from_memory_and_from_a_folder(tmp_path: Path) -> None:
    counts = pd.read_csv(Path(__file__).parents[2] / "examples/breast_genomes.tsv", sep="\t", index_col=0).iloc[:, :4]
    run = mbn.attribute(counts, progress=False)
    sheet = pd.DataFrame({"sample": counts.columns, "arm": list("abab")})
    from_memory = mbn.plot(run, tmp_path / "first", by="arm", metadata=sheet, format="svg")
    from_folder = mbn.plot(run.save(tmp_path / "run"), tmp_path / "second", by="arm", metadata=sheet, format=["svg"])
    assert from_memory[0].name == "activities-shares-by-arm.svg"
    assert [path.read_text() for path in from_memory] == [path.read_text() for path in from_folder]
    assert run.methods == (tmp_path / "run/methods.md").read_text()

    [picture] = mbn.plot(run, tmp_path / "first", sample=counts.columns[0], format="png")
    assert picture.read_bytes().startswith(b"\x89PNG")
    with pytest.raises(ValueError, match="jpeg"):
        mbn.plot(run, tmp_path / "third", format="jpeg")
