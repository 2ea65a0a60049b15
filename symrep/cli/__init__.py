"""The `symrep` command."""


def main() -> None:
    from symrep.cli.app import run

    run()
