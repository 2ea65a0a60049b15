from dataclasses import replace

import pytest

from symrep.formula.parse import parse
from symrep.formula.theory import Theory
from symrep.kernel.rules import Goal

THEORY = Theory().declare(
    {"N": "integer >= 1", "m": "integer", "k": "integer >= 1", "x": "real", "y": "real", "a": "real > 0"},
    {"f(k)": "real", "u(k)": "real > 0"},
)


@pytest.fixture
def theory():
    return THEORY


@pytest.fixture
def read():
    """A term or a statement, as in a certificate."""
    return lambda text: parse(text, replace(THEORY.scope, in_proof=True))


@pytest.fixture
def goal(read):
    """A goal with exactly these hypotheses: declared bounds on symbols are not among them."""
    return lambda conclusion, *hypotheses: Goal.of(THEORY, map(read, hypotheses), read(conclusion))
