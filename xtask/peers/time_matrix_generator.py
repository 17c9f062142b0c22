"""Prints the seconds that SigProfilerMatrixGenerator takes, without its plots and its list of contexts.

Usage: time_matrix_generator.py FOLDER

FOLDER holds genome.fa and calls/, and gains theirs.tsv. Installing the genome is not timed.
"""

import hashlib
import sys
import time
from pathlib import Path

from SigProfilerMatrixGenerator.scripts import reference_genome_manager
from SigProfilerMatrixGenerator.scripts.SigProfilerMatrixGeneratorFunc import SigProfilerMatrixGeneratorFunc

GENOME = "generated"


def install(fasta: Path, volume: Path) -> None:
    """Writes each contig in the peer's code for untranscribed bases, and registers its checksum."""
    folder = volume / "tsb" / GENOME
    folder.mkdir(parents=True)
    checksums = reference_genome_manager.CHECKSUMS[GENOME] = {}
    for record in fasta.read_bytes().split(b">")[1:]:
        name, lines = record.split(b"\n", 1)
        coded = lines.translate(bytes.maketrans(b"ACGT", bytes(range(4))), delete=b"\n")
        (folder / f"{name.decode()}.txt").write_bytes(coded)
        checksums[name.decode()] = hashlib.md5(coded).hexdigest()


def main() -> None:
    folder = Path(sys.argv[1])
    install(folder / "genome.fa", folder / "volume")
    start = time.perf_counter()
    tables = SigProfilerMatrixGeneratorFunc(
        "bench", GENOME, f"{folder / 'calls'}/", seqInfo=False, volume=str(folder / "volume")
    )
    seconds = time.perf_counter() - start
    tables["96"].to_csv(folder / "theirs.tsv", sep="\t", index_label="MutationType")
    print(f"\n{seconds}")


if __name__ == "__main__":
    main()
