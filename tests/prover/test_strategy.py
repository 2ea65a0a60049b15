import pytest

from symrep.kernel.meaning import Meaning
from symrep.prover import strategy
from symrep.prover.search import PLAIN, Search, Stuck
from symrep.prover.strategy import Cost, Entry


def tried(monkeypatch, theory, statement, depth):
    """The entries that get a turn, of a table that lists the dearest first and proves nothing."""
    names = []

    def entry(name, cost, goals=lambda _: True, **options):
        return Entry(name, cost, goals, lambda _: names.append(name) or [], **options)

    table = (
        entry("bold", Cost.BOLD),
        entry("search", Cost.SEARCH, plain=True),
        entry("for other goals", Cost.SHAPE, lambda _: False),
        entry("not now", Cost.SHAPE, when=lambda _: False),
        entry("shape", Cost.SHAPE),
        entry("another shape", Cost.SHAPE),
    )
    monkeypatch.setattr(strategy, "TABLE", table)
    meaning, search = Meaning(theory.problem(statement)), Search(strategy.strategy, 60)
    with pytest.raises(Stuck):
        search.work(theory, meaning.hypotheses, meaning.statement, depth).finish()
    return names


@pytest.mark.parametrize(
    ("statement", "depth", "expected"),
    [
        ("a^2 + 1 >= 2*a", 1, ["shape", "another shape", "search", "bold"]),
        ("a^2 + 1 >= 2*a", 0, ["shape", "another shape", "search"]),
        ("a^2 + 1 >= 2*a", PLAIN, ["search"]),
        ("a^2 + 1 < 2*a", 1, ["shape", "another shape"]),
    ],
)
def test_tactics_go_by_cost_as_far_as_the_depth_and_the_samples_allow(
    monkeypatch, theory, statement, depth, expected
):
    assert tried(monkeypatch, theory, statement, depth) == expected


def test_each_entry_has_its_own_name():
    assert len({entry.name for entry in strategy.TABLE}) == len(strategy.TABLE)
