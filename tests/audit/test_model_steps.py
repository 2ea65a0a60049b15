"""How a derivation's steps become results."""

from symrep.audit.model_steps import decided
from symrep.formula.theory import Theory
from symrep.models.derivation.account import Remark, Step

THEORY = Theory().declare({"x": "real"})
TRUE, FALSE = THEORY.problem("x^2 >= 0"), THEORY.problem("x > 0")


def outcome(*items):
    kept, results = decided(items, "", 10)
    return [(result.id, result.status) for result in results], [x for x in kept if isinstance(x, Remark)]


def test_a_step_is_not_proved_unless_its_premises_are():
    premise = Step("premise", (), FALSE)
    results, _ = outcome(premise, Step("conclusion", (), TRUE, rests_on=(premise,)))
    assert results == [("premise", "refuted"), ("conclusion", "undecided")]


def test_a_failed_conjecture_goes_with_what_rests_on_it():
    guess, remark = Step("limit", (), FALSE, optional=True), Remark(("none",), unless="limit")
    assert outcome(guess, Step("next", (), TRUE, optional=True, rests_on=(guess,)), remark) == ([], [remark])


def test_kept_conjectures_are_numbered():
    guesses = [Step("limit", (), problem, optional=True) for problem in (FALSE, TRUE, TRUE)]
    assert outcome(*guesses, Remark(("none",), unless="limit")) == (
        [("limit", "proved"), ("limit-2", "proved")],
        [],
    )
