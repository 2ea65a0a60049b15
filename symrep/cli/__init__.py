"""The `symrep` command."""

import gc


def main() -> None:
    from symrep.cli.app import run

    gc.set_threshold(5000, 50, 100)  # as in the workers
    try:
        run()
    finally:
        gc.freeze()  # so that no time goes on collecting what is about to end
