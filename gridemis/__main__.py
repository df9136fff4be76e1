"""The `gridemis` command's entry point."""

import gc
import os


def main() -> None:
    # Dask's threads are the parallelism. BLAS would start its own as NumPy is imported, and never be given work.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(100_000)  # imports make many objects and free none
    from gridemis.cli.commands import gridemis

    gridemis(prog_name="gridemis")


if __name__ == "__main__":
    main()
