"""The share of randomly corrupted identities that the search repairs, and the time that it takes.

    python benchmarks/repairs.py [--count 300] [--seed 0] [--edits 1] [--verbose]

The corruptions are made on Python's own syntax trees, by code that shares nothing with the search. One counts
if the prover refutes it. It is repaired if the first repair's text, read afresh, is proved, and restored if
that repair's sides also have the values of the true identity's.
"""

from __future__ import annotations

import argparse
import ast
import copy
import re
import statistics
import tomllib
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from random import Random
from time import process_time

from symrep.formula import tree as t
from symrep.formula.errors import InputError
from symrep.formula.theory import Problem, Theory
from symrep.prover.decide import decide
from symrep.repair.claims import repair_claim

HERE = Path(__file__).parent
SOURCES = [*sorted((HERE.parent / "tests" / "acceptance").glob("*.toml")), HERE / "repairs_identities.toml"]
SECONDS = 10


@dataclass(frozen=True)
class Identity:
    """`texts` holds the two sides, under "left" and "right", and every definition."""

    name: str
    symbols: dict[str, str]
    functions: dict[str, str]
    assume: tuple[str, ...]
    texts: dict[str, str]

    def problem(self) -> Problem:
        define = {head: text for head, text in self.texts.items() if head not in ("left", "right")}
        theory = Theory().declare(self.symbols, self.functions, define)
        return theory.problem(f"{self.texts['left']} = {self.texts['right']}", self.assume)


def identities() -> Iterator[Identity]:
    for path in SOURCES:
        data = tomllib.loads(path.read_text(encoding="utf-8"))
        for claim in data["claim"]:
            sides = " ".join(claim["statement"].split()).split(" = ")
            if claim.get("expect", "proved") == "proved" and len(sides) == 2:
                texts = {"left": sides[0], "right": sides[1], **data.get("define", {})}
                assume = (*data.get("assume", ()), *claim.get("assume", ()))
                name = f"{path.stem}/{claim['id']}"
                yield Identity(name, data["symbols"], data.get("functions", {}), assume, texts)


def _read(text: str) -> ast.expr:
    return ast.parse(re.sub(r"\blambda\b", "lambda__", text).replace("^", "**"), mode="eval").body


def _written(node: ast.expr) -> str:
    return ast.unparse(node).replace(" ** ", "^").replace("lambda__", "lambda")


def _formulas(node: ast.expr) -> Iterator[ast.expr]:
    """The subformulas, without the names of functions and of the variables that they bind."""
    if isinstance(node, ast.Tuple):
        parts = node.elts[1:]
    else:
        yield node
        parts = [x for x in ast.iter_child_nodes(node) if isinstance(x, ast.expr)]
    if isinstance(node, ast.Call):
        parts = node.args[:1] if _written(node.func) in ("diff", "Limit") else node.args
    for part in parts:
        yield from _formulas(part)


@dataclass
class Slips:
    """Each method gives a corrupted copy of a node, or None if it does not apply there."""

    random: Random
    integers: set[str]
    everything: list[ast.expr]

    def _operation(self, node: ast.expr, *kinds: type) -> bool:
        return isinstance(node, ast.BinOp) and isinstance(node.op, kinds)

    def _short(self, longest: int) -> ast.expr:
        return self.random.choice([x for x in self.everything if len(_written(x)) <= longest])

    def sign(self, node: ast.expr) -> ast.expr | None:
        if self._operation(node, ast.Add, ast.Sub):
            return ast.BinOp(node.left, ast.Sub() if isinstance(node.op, ast.Add) else ast.Add(), node.right)
        return node.operand if isinstance(node, ast.UnaryOp) else None

    def off_by_one(self, node: ast.expr) -> ast.expr | None:
        step = self.random.choice((1, -1))
        if isinstance(node, ast.Constant):
            return ast.Constant(abs(node.value + step))
        if isinstance(node, ast.Name) and node.id in self.integers:
            return ast.BinOp(node, ast.Add() if step > 0 else ast.Sub(), ast.Constant(1))
        return None

    def lost_factor(self, node: ast.expr) -> ast.expr | None:
        if self._operation(node, ast.Mult):
            return self.random.choice((node.left, node.right))
        return node.left if self._operation(node, ast.Div) else None

    def lost_term(self, node: ast.expr) -> ast.expr | None:
        if not self._operation(node, ast.Add, ast.Sub):
            return None
        second = node.right if isinstance(node.op, ast.Add) else ast.UnaryOp(ast.USub(), node.right)
        return (
            node.left
            if self._operation(node.left, ast.Add, ast.Sub)
            else self.random.choice((node.left, second))
        )

    def extra_factor(self, node: ast.expr) -> ast.expr | None:
        return ast.BinOp(node, self.random.choice((ast.Mult(), ast.Div())), self._short(12))

    def extra_term(self, node: ast.expr) -> ast.expr | None:
        return ast.BinOp(node, self.random.choice((ast.Add(), ast.Sub())), self._short(20))

    def swapped_symbol(self, node: ast.expr) -> ast.expr | None:
        if isinstance(node, ast.Call) and len(node.args) == 1:
            other = self.random.choice([x for x in self.everything if isinstance(x, ast.Call)])
            return ast.Call(other.func, node.args, [])
        names = [x for x in self.everything if isinstance(x, ast.Name)]
        return self.random.choice(names) if isinstance(node, ast.Name) else None

    def inverted_ratio(self, node: ast.expr) -> ast.expr | None:
        return ast.BinOp(node.right, ast.Div(), node.left) if self._operation(node, ast.Div) else None


KINDS = [name for name, value in vars(Slips).items() if callable(value) and not name.startswith("_")]


def corrupted(identity: Identity, kind: str, random: Random) -> Identity | None:
    """`identity` with one slip, at a place drawn evenly from its sides and the definitions that they use."""
    problem = identity.problem()
    used = {"left", "right", *problem.theory.used_by(problem.statement).definitions}
    trees = {head: _read(text) for head, text in identity.texts.items() if head.split("(")[0] in used}
    places = [(head, node) for head, tree in trees.items() for node in _formulas(tree)]
    integers = {name for name, text in identity.symbols.items() if "integer" in text} | {*"jkln"}
    slips = Slips(random, integers, [node for _, node in places])
    slip: Callable[[ast.expr], ast.expr | None] = getattr(slips, kind)
    for head, node in random.sample(places, len(places)):
        if (new := slip(node)) is not None:
            text = _written(copy.deepcopy(trees[head], {id(node): new}))
            return replace(identity, texts={**identity.texts, head: text})
    return None


def restores(statement: t.Prop, problem: Problem, true: Problem) -> bool:
    """Whether the left side of a repair is proved equal to the true identity's."""
    while isinstance(statement, t.Implies):
        statement = statement.conclusion
    claim = t.Compare("=", problem.theory.expand(statement.lhs), true.theory.expand(true.statement.lhs))
    return decide(replace(true, statement=claim), 2).status in ("proved", "conditional")


def trials(count: int, seed: int, edits: int) -> Iterator[tuple[Identity, Identity, str]]:
    """Refuted corruptions of proved identities, with the kinds of slip taken in turn."""
    random = Random(seed)
    true = [x for x in identities() if decide(x.problem(), SECONDS).status == "proved"]
    print(f"{len(true)} true identities")
    for number in range(count):
        while True:
            original = wrong = random.choice(true)
            kinds = [KINDS[number % len(KINDS)], *random.choices(KINDS, k=edits - 1)]
            try:
                for kind in kinds:
                    wrong = wrong and corrupted(wrong, kind, random)
                if wrong and decide(wrong.problem(), 2).status == "refuted":
                    break
            except InputError:
                continue
        yield original, wrong, kinds[0]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--count", type=int, default=320)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--edits", type=int, default=1, help="slips in each corruption")
    parser.add_argument("--verbose", action="store_true", help="show those not restored")
    options = parser.parse_args()
    tally: Counter[tuple[str, str]] = Counter()
    searching, proving = [], []
    for original, wrong, kind in trials(options.count, options.seed, options.edits):
        problem = wrong.problem()
        verdict = decide(problem, SECONDS)
        start = process_time()
        repairs = repair_claim(problem, SECONDS, verdict)
        searching.append(process_time() - start)
        repaired = restored = False
        if repairs:
            pasted = problem.theory.problem(str(repairs[0].statement), wrong.assume)
            start = process_time()
            repaired = decide(pasted, SECONDS).status == "proved"
            proving.append(process_time() - start)
            restored = repaired and restores(pasted.statement, problem, original.problem())
        for row in (kind, "all"):
            tally.update({(row, "tried"): 1, (row, "repaired"): repaired, (row, "restored"): restored})
        if options.verbose and (not restored or searching[-1] > 1.5):
            print(f"\n{original.name}: {kind}, {searching[-1]:.2f} s")
            for head, text in wrong.texts.items():
                if text != original.texts[head]:
                    print(f"  {head}: {original.texts[head]}\n  {' ' * len(head)}  {text}")
            print("  ->", " | ".join(x.description for x in repairs) or "NOTHING", flush=True)
    print(f"\n{'slip':16}{'tried':>7}{'repaired':>10}{'restored':>10}")
    for row in (*KINDS, "all"):
        tried = tally[row, "tried"]
        shares = (f"{tally[row, what] / max(1, tried):>10.1%}" for what in ("repaired", "restored"))
        print(f"{row.replace('_', ' '):16}{tried:>7}{''.join(shares)}")
    mean, median = statistics.fmean(searching), statistics.median(searching)
    print(
        f"\nprocessor time of a search: median {median:.2f} s, mean {mean:.2f} s, most {max(searching):.2f} s"
    )
    print(f"the mean is {mean / statistics.fmean(proving):.1f} times that of proving the repaired statement")


if __name__ == "__main__":
    main()
