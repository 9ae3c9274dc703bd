"""The `fsofec` command, also as `python -m gnuradio.fsofec`."""

import os
import sys


def main() -> None:
    # Nothing here gains from BLAS threads, and idle ones spin on the cores that the blocks need.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        from .cli import run

        run()
    except ImportError as error:
        from .doctor import run_checks

        print(
            f"error: the installation is incomplete: {error}",
            *run_checks(),
            sep="\n",
            file=sys.stderr,
        )
        sys.exit(2)


if __name__ == "__main__":
    main()
