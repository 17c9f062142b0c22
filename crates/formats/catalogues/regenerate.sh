#!/bin/sh
# Usage: regenerate.sh PATH/TO/SigProfilerAssignment/data/Reference_Signatures
set -eu
here=$(dirname "$0")
for build in GRCh37 GRCh38 mm9 mm10 mm39; do
    for version in 2 3.3 3.4 3.6; do
        for class in SBS DBS ID CN; do
            for region in "" _exome; do
                name="COSMIC_v${version}_${class}_${build}${region}.txt"
                if [ -f "$1/$build/$name" ]; then
                    gzip -9n <"$1/$build/$name" >"$here/$name.gz"
                fi
            done
        done
    done
done
