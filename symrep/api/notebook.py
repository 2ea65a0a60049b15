"""Results that display themselves in a notebook."""

from __future__ import annotations

from collections.abc import Iterable

from symrep.audit.results import Result


class Displayed(Result):
    """A `Result` that Jupyter shows typeset, with its proof or its counterexample."""

    def _repr_html_(self) -> str:
        from symrep.reporting.notebook import result_html  # Jinja2 is slow to import

        return result_html(self)


def displayed(results: Iterable[Result]) -> list[Result]:
    return [Displayed(**vars(result)) for result in results]
