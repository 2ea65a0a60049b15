"""Reading a model, and the names and formulas that it adds to a file."""

from fractions import Fraction

import pytest

from symrep.files.schema import validated
from symrep.formula.errors import InputError
from symrep.formula.theory import Theory
from symrep.models.derivation.building import build_cycle
from symrep.models.parts.spec import Model
from symrep.numeric.evaluation.certified import Evaluator

THEORY = Theory().declare({"a": "real > 0", "q": "real", "N": "integer >= 1"})
BASE = {"working": {"mean": "10"}, "repair": {"mean": "2"}, "reward": "1", "replacement_cost": "5"}


def exported(theory=THEORY, **changes):
    return build_cycle(validated(Model, {**BASE, **changes}), theory)


def value(formula, theory):
    return pytest.approx(float(Evaluator(theory.formula(formula), theory).value()))


@pytest.mark.parametrize(
    ("working", "third"),
    [
        ({"mean": 9}, 9),
        ({"process": "geometric", "mean": 9, "ratio": 3}, 1),
        ({"process": "alpha-series", "mean": 9, "exponent": -1}, 27),
        ({"process": "arithmetic", "mean": 9, "step": -2}, 5),
        ({"process": "sequence", "mean": "n^2 + 1"}, 10),
        (
            {"process": "delta-shock"}
            | {"gap": {"mean": 2, "distribution": "exponential"}}
            | {"threshold": {"mean": "n", "distribution": "exponential"}},
            Fraction(10, 3),
        ),
        (
            {"process": "extreme-shock", "gap": 2, "threshold": "n"}
            | {"damage": {"mean": 2, "distribution": "uniform"}},
            8,
        ),
    ],
)
def test_the_third_mean(working, third):
    assert value("x_model(3)", exported(working=working).theory) == third


def test_the_chance_of_reaching_a_period_enters_once():
    states = {"probability": ["1/4", "1/4"], "working_ratio": [1, 2], "repair_ratio": [1, "1/2"]}
    theory = exported(failure_states=states, catastrophic="1/2").theory
    assert value("x_model(2)", theory) == Fraction(10, 4) + Fraction(5, 4)
    assert value("y_model(1)", theory) == Fraction(2, 4) + Fraction(4, 4)


def test_the_first_period_earns_the_first_states_reward():
    states = {"probability": ["1/2", "1/2"], "ratio": [1, 2], "reward": [4, 1]}
    theory = exported(working_states=states, reward=None).theory
    assert value("C_model(2)", theory) == Fraction(5 - 40 - (20 + 2.5)) / Fraction(10 + 2 + 7.5)


def test_a_files_own_names_are_left_alone():
    theory = THEORY.declare({"n": "real", "x": "real"}, define={"C_model(N)": "7"})
    found = exported(theory, working={"process": "sequence", "mean": "n"}).theory
    assert (value("C_model(2)", found), value("C_model2(2)", found)) == (7, Fraction(5 - 3, 3 + 2))
    assert not found.symbols["n"].integer


def test_only_claims_about_the_model_get_its_assumptions():
    found = exported(catastrophic="q", working={"mean": "a"})
    assert found.assumptions_for(found.theory.statement("q < 2")) == ()
    needs = found.assumptions_for(found.theory.statement("C_model(N) > 0"))
    assert list(map(str, needs)) == ["q >= 0", "q < 1"]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"policy": "M"}, "policy: expected 'N'"),
        ({"working": {"process": "geometric", "mean": 1}}, "working: a geometric process needs 'ratio'"),
        ({"working": {"mean": 1, "ratio": 2}}, "not 'ratio'; it goes with process = 'geometric'"),
        ({"working": {"mean": "n"}}, "n is the number of the period"),
        ({"working": {"mean": "b"}}, "working: mean: 'b' is not declared"),
        ({"working": {"mean": "a > 1"}}, "expected a formula, not a statement"),
        ({"working": {"mean": True}}, "expected a formula in quotes"),
        ({"repair": {"mean": 1, "distribution": "gamma"}}, "needs a 'shape'"),
        ({"repair": {"mean": 1, "shape": 2}}, "'shape' goes only with"),
        ({"replacement_cost": "100*N"}, "cannot depend on the policy's N"),
        ({"working_states": {"probability": [1], "reward": [1]}}, "'reward' is given here and in"),
        ({"working_states": {"probability": [0.5, 0.5], "ratio": [1]}}, "ratio: expected 2 entries"),
        ({"working_states": {"probability": "q"}}, "or a 'count'"),
        ({"working_states": {"probability": []}}, "at least one state"),
        ({"working_states": {"count": "a", "probability": "1/a"}}, "count must be an integer"),
        ({"failure_states": {"probability": [0.5, 0.4]}}, "must sum to 1"),
        ({"catastrophic": 1}, "catastrophic: it must be below 1, but it is 1"),
        ({"names": {"cots": "G"}}, "did you mean 'cost'"),
        ({"names": {"cost": "a"}, "reward": "a"}, "'a' already stands for something else"),
    ],
)
def test_bad_models_are_refused(changes, message):
    with pytest.raises(InputError, match=message):
        exported(**changes)
