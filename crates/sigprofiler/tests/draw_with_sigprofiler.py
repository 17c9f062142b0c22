"""Check that sigProfilerPlotting draws from a run's Assignment_Solution folder.

Needs `pip install sigProfilerPlotting`, and a run of `mbn attribute --sigprofiler`
on 96-channel counts. The run folder is only read.
"""

# sigProfilerPlotting ships no types.
# mypy: disable-error-code="import-untyped,import-not-found"

import argparse
import tempfile
from pathlib import Path

from sigProfilerPlotting import plotSBS
from sigProfilerPlotting.plotActivity import plotActivity


def draw(solution: Path, out: Path) -> None:
    """Draw the activities and the signatures, or exit saying what is missing."""
    activities = solution / "Activities" / "Assignment_Solution_Activities.txt"
    signatures = solution / "Signatures" / "Assignment_Solution_Signatures.txt"
    for table in (activities, signatures):
        if not table.is_file():
            raise SystemExit(f"{table} is missing; was the run given --sigprofiler?")

    plotActivity(str(activities), output_file=str(out / "activities.pdf"))
    plotSBS(str(signatures), f"{out}/", "mbn", "96", percentage=True)

    # The library prints some failures and returns, so only its files show success.
    expect_pages(out / "activities.pdf", at_least=1)
    header = signatures.read_text(encoding="utf-8").partition("\n")[0]
    expect_pages(out / "SBS_96_plots_mbn.pdf", at_least=header.count("\t"))


def expect_pages(pdf: Path, at_least: int) -> None:
    """Exit unless the PDF has so many pages."""
    content = pdf.read_bytes() if pdf.is_file() else b""
    pages = content.count(b"/Type /Page") - content.count(b"/Type /Pages")
    if pages < at_least:
        raise SystemExit(f"{pdf} has {pages} pages, and should have {at_least}")
    print(f"{pdf}: {pages} pages")


def main() -> None:
    """Draw into the folder that was asked for, or into a new temporary one."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("run", type=Path, help="the run folder")
    parser.add_argument("--out", type=Path, help="a new folder for the pictures")
    arguments = parser.parse_args()
    if arguments.out:
        arguments.out.mkdir(parents=True)
    out = arguments.out or Path(tempfile.mkdtemp(prefix="sigprofiler-"))
    draw(arguments.run / "Assignment_Solution", out)


if __name__ == "__main__":
    main()
