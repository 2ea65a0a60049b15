"""Random statements, and a brute-force judge of their verdicts that shares no code with symrep.

A formula is a nested tuple. Most statements compare a formula with a rewriting of it that is valid, or valid
except at an empty range, a ratio of 1, a zero or a negative base. Run this file for a long trial:

    python tests/prover/random_statements.py COUNT [FIRST_SEED]
"""

import operator
import sys
from collections import Counter
from fractions import Fraction
from math import comb, factorial, prod
from random import Random

SYMBOLS = {"N": "integer >= 1", "n": "integer >= 0", "m": "integer", "k": "integer >= 1"}
SYMBOLS |= {"x": "real", "y": "real", "a": "real > 0", "p": "real >= 0, <= 1"}
FUNCTIONS = {"f(k)": "real", "u(k)": "real > 0"}
REALS = [Fraction(text) for text in ("-2", "-1", "-1/2", "0", "1/3", "1/2", "1", "3/2", "2", "3")]
GRID = {"N": range(1, 6), "n": range(5), "m": range(-3, 5), "k": range(1, 4), "x": REALS, "y": REALS}
GRID |= {"a": [x for x in REALS if x > 0], "p": [x for x in REALS if 0 <= x <= 1]}
RELATIONS = {"=": operator.eq, "!=": operator.ne, "<": operator.lt, "<=": operator.le}
RELATIONS |= {">": operator.gt, ">=": operator.ge}
ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}


class Undefined(Exception):
    pass


def text(node):
    if not isinstance(node, tuple):
        return f"({node})" if isinstance(node, int) and node < 0 else str(node)
    head, *parts = node
    if head in ("Sum", "Product"):
        return f"{head}({text(parts[0])}, ({parts[1]}, {text(parts[2])}, {text(parts[3])}))"
    if head.isalpha() and head not in ("and", "or"):
        return f"{head}({', '.join(map(text, parts))})"
    return f"({text(parts[0])} {head} {text(parts[1])})"


def value(node, env):
    if not isinstance(node, tuple):
        return Fraction(env[node] if isinstance(node, str) else node)
    head, *parts = node
    if head in ("Sum", "Product"):
        body, index, lo, hi = parts
        terms = [value(body, {**env, index: i}) for i in range(int(value(lo, env)), int(value(hi, env)) + 1)]
        return Fraction(sum(terms) if head == "Sum" else prod(terms))
    if head == "=>":
        return not value(parts[0], env) or value(parts[1], env)
    if head == "<=>":
        return value(parts[0], env) == value(parts[1], env)
    if head == "nondecreasing":  # the step at the point's own N
        return value(parts[0], env) <= value(parts[0], {**env, "N": env["N"] + 1})
    args = [value(part, env) for part in parts]
    try:
        if head in ("f", "u"):
            if args[0] < 1:
                raise Undefined
            return env[head](int(args[0]))
        if head == "^":
            return args[0] ** int(args[1])
        if head == "factorial":
            return Fraction(factorial(int(args[0])))
        if head == "binomial":
            top, count = int(args[0]), int(args[1])
            return Fraction(
                0
                if count < 0
                else comb(top, count)
                if top >= 0
                else (-1) ** count * comb(count - top - 1, count)
            )
        return (ARITHMETIC | RELATIONS | {"Abs": abs, "Min": min, "Max": max})[head](*args)
    except (ZeroDivisionError, ValueError):
        raise Undefined from None


def replaced(node, name, new):
    """Substitution that is blind to capture, which makes for some of the subtlest false statements."""
    if not isinstance(node, tuple):
        return new if node == name else node
    if node[0] in ("Sum", "Product"):
        body = node[1] if node[2] == name else replaced(node[1], name, new)
        return (node[0], body, node[2], replaced(node[3], name, new), replaced(node[4], name, new))
    return (node[0], *(replaced(part, name, new) for part in node[1:]))


class Generator(Random):
    def whole(self, indices):
        name = self.choice([*indices, *indices, *indices, "N", "N", "n", "m"])
        kind = self.random()
        if kind < 0.12 and indices:
            return ("-", self.choice(["N", "n"]), indices[-1])
        return name if kind < 0.6 else ("+", name, self.choice([-2, -1, -1, 1, 1, 2]))

    def base(self):
        return self.choice(
            [
                "x",
                "a",
                "a",
                "p",
                "y",
                2,
                -1,
                0,
                1,
                ("/", 1, "a"),
                ("-", 1, "p"),
                ("*", "x", "a"),
                ("-", "N", 1),
            ]
        )

    def formula(self, depth, indices=()):
        kind = self.random()
        if depth == 0 or kind < 0.15:
            return self.choice(
                [
                    self.choice(["x", "y", "a", "p", 1, 2, 3]),
                    self.whole(indices),
                    ("^", self.base(), self.whole(indices)),
                    ("^", self.base(), self.whole(indices)),
                    (self.choice("fu"), self.whole(indices)),
                ]
            )
        if kind < 0.45:
            return self.ranged(depth, indices)
        if kind < 0.53:
            head = self.choice(["Abs", "Min", "Max", "factorial", "binomial"])
            part = (
                self.whole
                if head in ("factorial", "binomial")
                else lambda _: self.formula(depth - 1, indices)
            )
            return (head, *(part(indices) for _ in range(1 + (head in ("Min", "Max", "binomial")))))
        return (self.choice("+-**/"), self.formula(depth - 1, indices), self.formula(depth - 1, indices))

    def ranged(self, depth, indices=()):
        index = self.choice(["k", "k", "j", "N"])
        lo = self.choice([0, 1, 1, 1, 2, 3, self.whole(indices)])
        body = self.formula(depth - 1, (*indices, index))
        return ("Sum" if self.random() < 0.85 else "Product", body, index, lo, self.whole(indices))

    def rewritten(self, node):
        if not isinstance(node, tuple) or self.random() < 0.1:
            other = self.formula(0)
            return self.choice([node, ("/", ("*", node, other), other), ("-", ("+", node, other), other)])
        head, *parts = node
        if head in ("Sum", "Product") and self.random() < 0.85:
            return self.rewritten_range(head, *parts)
        if head == "^":
            base, exp = parts
            options = [("*", base, ("^", base, ("-", exp, 1))), ("/", ("^", base, ("+", exp, 1)), base)]
            options += [
                ("/", 1, ("^", base, ("-", 0, exp))),
                ("*", ("^", -1, exp), ("^", ("-", 0, base), exp)),
            ]
            return self.choice([*options, ("Product", base, "i", 1, exp), ("^", ("Abs", base), exp)])
        if head == "factorial":
            return ("*", parts[0], ("factorial", ("-", parts[0], 1)))
        if head == "binomial":
            above = ("-", parts[0], 1)
            pascal = ("+", ("binomial", above, parts[1]), ("binomial", above, ("-", parts[1], 1)))
            return self.choice([pascal, ("binomial", parts[0], ("-", *parts))])
        if head in ("f", "u"):
            return node
        if head in ("Sum", "Product"):
            return (head, self.rewritten(parts[0]), *parts[1:])
        return (head, *map(self.rewritten, parts))

    def rewritten_range(self, head, body, index, lo, hi):
        join, undo = ("+", "-") if head == "Sum" else ("*", "/")
        shift, middle = self.choice([-1, 1, 2]), self.whole(())
        ratio = ("/", replaced(body, index, ("+", lo, 1)), replaced(body, index, lo))
        length = ("+", ("-", hi, lo), 1)
        return self.choice(
            [
                (join, (head, body, index, lo, ("-", hi, 1)), replaced(body, index, hi)),
                (join, replaced(body, index, lo), (head, body, index, ("+", lo, 1), hi)),
                (undo, (head, body, index, lo, ("+", hi, 1)), replaced(body, index, ("+", hi, 1))),
                (undo, (head, body, index, ("-", lo, 1), hi), replaced(body, index, ("-", lo, 1))),
                (head, replaced(body, index, ("-", "i", shift)), "i", ("+", lo, shift), ("+", hi, shift)),
                (head, replaced(body, index, ("-", ("+", lo, hi), "i")), "i", lo, hi),
                (join, (head, body, index, lo, middle), (head, body, index, ("+", middle, 1), hi)),
                ("/", ("*", replaced(body, index, lo), ("-", ("^", ratio, length), 1)), ("-", ratio, 1)),
                ("*", "x", (head, ("/", body, "x"), index, lo, hi)),
                ("/", (head, ("*", body, ("-", "N", 1)), index, lo, hi), ("-", "N", 1)),
            ]
        )

    def problem(self):
        """A statement and its assumptions."""
        left, kind = (
            self.formula(2) if self.random() < 0.5 else self.ranged(self.choice([1, 2])),
            self.random(),
        )
        relation = self.choice(list(RELATIONS))
        if kind < 0.6:
            statement = ("=", left, self.rewritten(left))
        elif kind < 0.72:
            statement = (self.choice(["<=", "<"]), left, ("+", self.rewritten(left), self.formula(1)))
        elif kind < 0.82:
            statement = (relation, left, self.choice([0, 0, 1, self.formula(1)]))
        elif kind < 0.9:
            return ("nondecreasing", left, "N"), []
        else:
            scaled = (relation, ("*", self.rewritten(left), self.formula(0)), 0)
            statement = (self.choice(["=>", "<=>"]), (relation, left, 0), scaled)
        bounds = [
            (self.choice(list(RELATIONS)), self.choice(list("Nnmxxap")), self.choice([0, 1, 1, 2, "N"]))
            for _ in range(2)
        ]
        return statement, bounds[: self.choice([0, 0, 1, 1, 2])]


def outcome(statement, env):
    try:
        return value(statement, env)
    except Undefined:
        return None


def fault(statement, assumptions, status, counterexample):
    """Why the verdict is wrong, or None. `counterexample` maps names, and "f(1)" and so on, to values."""
    random = Random(0)
    if status == "refuted":
        env = {name: Fraction(counterexample.get(name, 1)) for name in GRID}
        env |= {name: lambda i, name=name: Fraction(counterexample[f"{name}({i})"]) for name in "fu"}
        inside = min(env["N"], env["k"], env["n"] + 1) >= 1 and env["a"] > 0 and 0 <= env["p"] <= 1
        inside &= all(env[name].denominator == 1 for name in "Nnmk")
        inside &= all(Fraction(x) > 0 for name, x in counterexample.items() if name.startswith("u("))
        allowed = inside and all(outcome(claim, env) for claim in assumptions)
        return None if allowed and outcome(statement, env) is False else f"{counterexample} refutes nothing"
    for _ in range(150 if status != "undecided" else 0):
        env = {name: random.choice(values) for name, values in GRID.items()}
        tables = {"f": random.choices(REALS, k=7), "u": random.choices(GRID["a"], k=7)}
        env |= {name: lambda i, table=table: table[i % 7] for name, table in tables.items()}
        if all(outcome(claim, env) for claim in assumptions):
            result = outcome(statement, env)
            if status == "vacuous" or result is False or (result is None and status == "proved"):
                return f"it is {result} at {env} with {tables}"
    return None


def proved_regardless(problem):
    """Whether the kernel accepts a proof of a refuted statement, from a search that no sample warns off."""
    from symrep.kernel.meaning import Meaning
    from symrep.kernel.proof import Certificate, Refused
    from symrep.kernel.verify import obligation, verify
    from symrep.prover.search import OutOfEffort, Search, Stuck
    from symrep.prover.strategy import strategy

    search = Search(strategy, 60)
    search.samples, search.effort = lambda *_: [], 1000
    try:
        proof = search.prove(obligation(Meaning(problem), "conditional", {}), 0)
        return bool(verify(Certificate(problem, "conditional", proof)))
    except (Stuck, Refused, OutOfEffort):
        return False


def trial(seed, seconds=10.0):
    """The verdict on one random statement, and a description of what is wrong with it, if anything."""
    from symrep.formula.theory import Theory
    from symrep.prover.decide import decide

    statement, assumptions = Generator(seed).problem()
    problem = Theory().declare(SYMBOLS, FUNCTIONS).problem(text(statement), map(text, assumptions))
    verdict = decide(problem, seconds, narrate=seed % 10 == 0, quick=True)
    wrong = fault(statement, assumptions, verdict.status, verdict.values)
    if verdict.status == "refuted" and proved_regardless(problem):
        wrong = "the kernel also accepts a proof"
    return (
        verdict.status,
        wrong and f"seed {seed}: {text(statement)} under {assumptions}: {verdict.status}, but {wrong}",
    )


if __name__ == "__main__":
    count, first = int(sys.argv[1]), int(sys.argv[2]) if sys.argv[2:] else 0
    tally = Counter()
    for seed in range(first, first + count):
        status, complaint = trial(seed)
        tally.update([status, *["wrong"] * bool(complaint)])
        if complaint:
            print(complaint, flush=True)
    print(dict(tally), f"decided {1 - tally['undecided'] / count:.1%}, wrong {tally['wrong']}")
    sys.exit(bool(tally["wrong"]))
