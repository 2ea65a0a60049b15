"""An expansion has to enclose its function from the start on, not only in the limit."""

import random

import flint

from symrep.numeric.asymptotics.formulas import Asymptotics
from symrep.numeric.asymptotics.orders import value_at
from symrep.numeric.balls.errors import NoValue
from symrep.numeric.evaluation.certified import Evaluator
from symrep.numeric.evaluation.interpreter import outermost

LEAVES = ["{}", "{}", "2", "0.3", "pi", "1.1^{}", "0.8^{}", "({} - 7)", "1/{}", "{}^0.5"]
SHAPES = ["(A + B)", "(A - B)", "(A*B)", "(A/B)", "(A/B)", "exp(-A)", "log(A)", "(A)^1.5", "Max(A, B)"]
SHAPES += ["erf(A)", "gamma(A)", "harmonic(A)", "(1 + 1/A)^(B)", "floor(A)", "Sum", "Sum", "Product"]


def formula(rng, depth, x):
    if depth == 0:
        return rng.choice(LEAVES).format(x)
    shape = rng.choice(SHAPES)
    if shape in ("Sum", "Product"):
        index = f"j{depth}"
        return f"{shape}({formula(rng, depth - 1, index)}, ({index}, 8, {x} + {rng.randint(-2, 2)}))"
    parts = (formula(rng, rng.randrange(depth), x) for _ in "AB")
    return shape.replace("A", "{0}").replace("B", "{1}").format(*parts)


def enclosed(theory, seed):
    """Check one random formula, and tell whether it had an expansion."""
    rng, n = random.Random(seed), theory.formula("N")
    node, start = theory.formula(formula(rng, 3, "N")), rng.choice((32, 64))
    with flint.ctx.workprec(256):
        try:
            f = Asymptotics(outermost(), n, start, rng.choice((2, 3, 5))).of(node)
            for x in (start, start + 1, 2 * start, 300):
                bound = sum((c * value_at(m, flint.fmpq(x), 0) for m, c in f.parts), flint.arb(0))
                with flint.ctx.workprec(512):
                    true = flint.arb(Evaluator(node).frame({n: x}).get(node))
                assert bound.overlaps(true), (seed, node, x)
        except NoValue:
            return False
    return True


def test_random_formulas_lie_within_their_expansions(theory):
    assert sum(enclosed(theory, seed) for seed in range(200)) > 120
