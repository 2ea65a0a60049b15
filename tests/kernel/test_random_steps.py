"""The kernel alone, with no search to shield it. See random_steps.py, which also makes the long run."""

import pytest

from symrep.formula import tree as t
from symrep.kernel import rules
from tests.kernel.random_steps import THEOREMS, identity, run, walk


@pytest.mark.parametrize("first", [0, 350])
def test_rewrite_accepts_no_false_identity(first):
    record = run(identity, range(first, first + 350))
    assert record.examples(2) == []
    assert record.tally["judged"] > 0.4 * record.tally["identities"]
    for case in ("empty range", "zero base", "floor", "Abs"):
        assert record.tally[f"judged with {case}"] > 25, case


def test_no_step_makes_a_false_goal_true_or_crashes():
    record = run(walk, range(220))
    assert record.examples(2) == []
    tally = record.tally
    assert tally["deepest"] > 120
    assert tally["judged"] > 0.7 * tally["accepted"] > 1500
    closing = {"obvious", "evaluate"}  # on a false goal they can only be refused
    assert all(tally[f"tried {name}"] > 800 for name in closing)
    assert [name for name in {*rules.RULES, *THEOREMS} - closing if not tally[f"judged {name}"]] == []
    assert sum(tally[f"concluded {name}"] > 0 for name in THEOREMS) > len(THEOREMS) / 2


def test_a_rewrite_that_takes_any_equation_is_caught():
    def careless(goal, rule, args):
        return [] if rule == "rewrite" else rules.apply(goal, rule, args)

    kinds = {kind for kind, _ in run(identity, range(160), careless).faults}
    assert "false identity at an empty range" in kinds


def test_unsound_and_crashing_rules_are_caught():
    def careless(goal, rule, args):
        if rule == "obvious" and isinstance(goal.conclusion, t.Defined):
            return []
        if rule == "evaluate":
            raise IndexError
        left = rules.apply(goal, rule, args)
        return left[:1] if rule == "cases" else left

    kinds = {kind for kind, _ in run(walk, range(15), careless).faults}
    assert {"unsound obvious", "unsound cases", "evaluate raises IndexError"} <= kinds
