"""Prints the seconds of one sweep of the authors' mubelnet on one core, once it is compiled.

Usage: time_mubelnet.py COUNTS.tsv COMPONENTS ETA SWEEPS
"""

import os
import sys
import time

# Before JAX starts its threads.
if hasattr(os, "sched_setaffinity"):
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})


def main() -> None:
    import haiku
    import jax
    import numpy
    from mubelnet.nets import MultinomialBelief

    path, components, eta, sweeps = sys.argv[1:]
    counts = numpy.loadtxt(path, dtype=str, delimiter="\t", skiprows=1)[:, 1:].astype(numpy.int32)

    def sweep() -> None:
        MultinomialBelief((int(components),), counts.shape[1], eta=float(eta))(counts)

    kernel = haiku.transform_with_state(sweep)
    keys = jax.random.split(jax.random.key(1), int(sweeps) + 2)
    parameters, state = kernel.init(keys[0])
    step = jax.jit(kernel.apply)
    state = jax.block_until_ready(step(parameters, state, keys[1])[1])
    start = time.perf_counter()
    for key in keys[2:]:
        state = jax.block_until_ready(step(parameters, state, key)[1])
    print((time.perf_counter() - start) / int(sweeps))


if __name__ == "__main__":
    main()
