import runpy
from pathlib import Path

import pytest

RANDOM = runpy.run_path(str(Path(__file__).with_name("random_statements.py")))


@pytest.mark.parametrize("first", range(0, 240, 60))
def test_no_verdict_on_a_random_statement_contradicts_brute_force(first):
    trials = [RANDOM["trial"](seed) for seed in range(first, first + 60)]
    assert [complaint for _, complaint in trials if complaint] == []
    assert {"proved", "refuted", "conditional"} <= {status for status, _ in trials}


def test_the_judge_notices_wrong_verdicts():
    fault, cancelled = RANDOM["fault"], ("=", ("/", "x", "x"), 1)
    assert fault(cancelled, [], "conditional", {}) is None
    assert fault(cancelled, [], "proved", {})
    assert fault(cancelled, [], "refuted", {"x": "0"})
    assert fault(cancelled, [], "vacuous", {})
    assert fault((">", "x", 0), [(">", "x", -1)], "refuted", {"x": "-2"})
