"""Combinations that no paper has derive, with every step proved."""

import pytest

from benchmarks.combinations import LET, model
from symrep.api.derivation import derive


@pytest.mark.parametrize(
    "combination",
    [
        ("formula", "arithmetic", "both-states", "catastrophic", "negligible", "N"),
        ("unknown", "geometric", "working-states", "catastrophic", "brief", "(T, N)"),
        ("delta-shock", "renewal", "failure-states", "repairable", "brief", "T"),
    ],
    ids="/".join,
)
def test_every_step_is_proved(combination):
    verdicts = {result.id: result.status for result in derive(model(*combination), let=LET)}
    assert {"cost", "difference", "monotone", "optimum"} <= set(verdicts)
    assert set(verdicts.values()) == {"proved"}, verdicts
