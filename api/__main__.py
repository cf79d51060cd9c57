"""The `apicalis` command, also run as `python -m api`."""

import os

BLAS_THREAD_VARIABLES = (
    "OPENBLAS_NUM_THREADS",
    "OMP_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)


def main() -> None:
    # A job gets one core. BLAS sizes its pool as it loads, so this precedes every other import.
    os.environ.update(dict.fromkeys(BLAS_THREAD_VARIABLES, "1"))
    from api.cli import cli

    cli(prog_name="apicalis")


if __name__ == "__main__":
    main()
