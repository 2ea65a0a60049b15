"""A proof in a mathematician's order and words: the tree that the kernel replayed, less the routine."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from itertools import groupby, islice

from symrep.formula import tree as t
from symrep.formula.display import Display, readable
from symrep.formula.errors import InputError
from symrep.formula.linear import constant, is_integer
from symrep.formula.terms import negated
from symrep.formula.tree import Expr, Node, Prop, alike
from symrep.kernel import theorems
from symrep.kernel.algebra import Algebra
from symrep.kernel.defined import conditions
from symrep.kernel.facts import MASKS, NEGATIVE, NIL, POSITIVE
from symrep.kernel.logic import negation
from symrep.kernel.meaning import Meaning
from symrep.kernel.proof import Certificate, Step
from symrep.kernel.rules import RULES, Goal, apply
from symrep.kernel.verify import SOLVER, obligation
from symrep.prover.algebra.factored import longer_by, product_form, with_opaque_sums
from symrep.prover.algebra.factoring import as_product
from symrep.prover.search import contains, gap, outermost, sharpened
from symrep.prover.verdict import Line

_MOST_LINES, _DEEPEST, _MOST_SUMS = 40, 4, 4
_INLINE, _LARGEST_SHOWN = 22, 260
_SIGN_WORDS = {
    POSITIVE: "positive",
    NEGATIVE: "negative",
    NIL: "zero",
    POSITIVE | NIL: "at least 0",
    NEGATIVE | NIL: "at most 0",
}

_TOO_LONG = "What comes next is too long to print; it is in the certificate."
_PRIMITIVES = ("antiderivative", "telescope")

Link = tuple[Goal, Step, list[Goal]]  # a step, with the goal before it and the goals after it


def narrated(certificate: Certificate) -> tuple[Line, ...]:
    meaning, point = Meaning(certificate.problem), dict(certificate.point)
    teller = _Teller(meaning)
    lines = _condensed(teller.opening(certificate, obligation(meaning, certificate.status, point)))
    shown = tuple(islice(lines, _MOST_LINES))
    return (*shown, Line(("The remaining steps are in the certificate.",))) if next(lines, None) else shown


def _condensed(lines: Iterator[Line]) -> Iterator[Line]:
    """A run of substitutions as one sentence, and a run of steps that cannot be printed as one line."""

    def kind(line: Line) -> object:
        if line.parts[:1] == ("Put ",):
            return line.depth
        return _TOO_LONG if line.parts == (_TOO_LONG,) else line

    for key, run in groupby(lines, kind):
        first, *rest = run
        if isinstance(key, int):
            listed = (part for line in rest for part in (", then ", line.parts[1]))
            yield Line((*first.parts[:2], *listed, "."), None, first.depth)
        else:
            yield first


class _Teller:
    def __init__(self, meaning: Meaning) -> None:
        self.meaning = meaning
        self.display = Display(meaning.theory, meaning.problem.statement, *meaning.problem.assumptions)
        self.routine = {alike(x) for x in conditions(meaning.statement, meaning.theory)}

    def line(self, depth: int, before: str, formula: Node | None = None, after: str = "") -> Line:
        """Words around a formula, which is displayed if it is long and nothing follows it."""
        if formula is None:
            return Line((before,), None, depth)
        shown = readable(self.display(formula))
        if shown.size > _LARGEST_SHOWN:
            return Line((_TOO_LONG,), None, depth)
        if shown.size > _INLINE and not after:
            return Line((before,), shown, depth)
        return Line((f"{before} ", shown, after or "."), None, depth)

    def opening(self, certificate: Certificate, goal: Goal) -> Iterator[Line]:
        if certificate.status == "refuted":
            yield from self.contrary(dict(certificate.point))
            return
        if certificate.status == "vacuous":
            yield self.line(0, "The assumptions contradict each other.")
        lines = self.proof(goal, certificate.proof, 0)
        yield next(lines, None) or self.line(
            0, "This follows at once from the declared signs and the assumptions."
        )
        yield from lines

    def contrary(self, point: dict[Expr, Expr]) -> Iterator[Line]:
        """The values speak for themselves, unless the statement is that something exists."""
        claim = self.meaning.problem.statement
        while isinstance(claim, t.Implies):
            claim = claim.conclusion
        if isinstance(claim, t.Quantified) and claim.kind == "exists":
            never = t.Quantified(negation(claim.body), claim.var, "forall", claim.limits)
            yield Line(("At these values the kernel accepts a proof that ", never, "."))
        elif isinstance(claim, t.Defined) or (isinstance(claim, t.Not) and isinstance(claim.arg, t.Defined)):
            yield Line(("At these values the kernel accepts a proof that ", negation(claim), "."))
        if any(isinstance(x, t.Monotone | t.Quantified) for x in t.walk(*self.meaning.problem.assumptions)):
            for head, formula in point.items():
                tabulated = any(isinstance(x, t.Call) and x.name == "Max" for x in t.walk(formula))
                if isinstance(head, t.Apply) and all(map(is_integer, head.args)) and not tabulated:
                    yield self.line(0, "The whole sequence is", t.Compare("=", head, formula))

    def proof(self, goal: Goal, step: Step, depth: int) -> Iterator[Line]:
        if depth > _DEEPEST:
            return
        chain = list(_chain(goal, step))
        if small := [after[-1].hypotheses[-1] for _, link, after in chain if link.rule == "orders-of-growth"]:
            terms = dict.fromkeys(
                self.display(t.Limit(x.body, x.var, t.OO)).body for x in small if isinstance(x, t.Tends)
            )
            chain.insert(
                next(i for i, link in enumerate(chain) if link[1].rule == "orders-of-growth"),
                (goal, Step("small terms", tuple(terms)), [goal]),
            )
        rewrite = chain[-2] if len(chain) > 1 and chain[-2][1].rule == "rewrite" else None
        start = max(
            (i + 1 for i, (x, _, after) in enumerate(chain[:-2]) if after[-1].conclusion is not x.conclusion),
            default=0,
        )
        if rewrite is not None and all(link[1].rule != "cases" for link in chain[start:]):
            for link in chain[:start]:
                yield from self.step(*link, depth)
            yield from self.rewritten(rewrite, chain[start:-2], depth)
            return
        for place, link in enumerate(chain):
            if link[1].rule == "cases":
                yield from self.cases(*link, depth)
                return
            if link[1].rule == "have" and _is_a_part(link[2][0].conclusion, link[0].conclusion):
                if not self.is_routine(link[2][0].conclusion) or link[0].conclusion is self.meaning.statement:
                    yield from self.part(link, depth, alone=place == len(chain) - 2)
            else:
                yield from self.step(*link, depth)
            if link[1].rule.startswith("eventually"):
                return

    def is_routine(self, claim: Prop) -> bool:
        """Definedness, and the side conditions of theorems."""
        while alike(claim) not in self.routine and isinstance(claim, t.All | t.Implies):
            claim = claim.body if isinstance(claim, t.All) else claim.conclusion
        return alike(claim) in self.routine or (isinstance(claim, t.Compare) and claim.op == "!=")

    def part(self, link: Link, depth: int, alone: bool) -> Iterator[Line]:
        """One part of an "and", or the alternative of an "or" that holds."""
        goal, step, (inner, _) = link
        others = [x for x in goal.conclusion.children if isinstance(x, Prop) and not self.is_routine(x)]
        if (
            isinstance(goal.conclusion, t.And)
            and len([x for x in others if not goal.facts.holds(x)]) == 1
            and alone
        ):
            yield from self.proof(inner, step.then[0], depth)
        else:
            yield from self.claim(inner, step.then[0], depth)

    def claim(self, goal: Goal, step: Step, depth: int, words: str = "We show that") -> Iterator[Line]:
        if isinstance(shown := self.display(goal.conclusion), t.Compare) and shown.lhs is shown.rhs:
            return
        lines = list(self.proof(goal, step, depth + 1))
        yield self.line(depth, words if lines else "Clearly", goal.conclusion)
        yield from lines

    def cases(self, goal: Goal, step: Step, after: list[Goal], depth: int) -> Iterator[Line]:
        claim = step.args[0]
        assert isinstance(claim, Prop)
        for case, inner, proof in zip((claim, negation(claim)), after, step.then, strict=True):
            case = sharpened(case, inner.facts) if isinstance(case, t.Compare) else case
            if case is not claim and proof.rule == "cases":
                yield from self.cases(inner, proof, apply(inner, proof.rule, proof.args), depth)
                continue
            lines = list(self.proof(inner, proof, depth + 1))
            yield self.line(depth, "Case", case, "." if lines else ": this is immediate.")
            yield from lines

    def step(self, goal: Goal, step: Step, after: list[Goal], depth: int) -> Iterator[Line]:
        claim = goal.conclusion
        match step.rule, step.args:
            case "eventually-large" | "eventually-above", (var, Expr() as formula, *_, Expr() as level, _):
                above = self.display(t.Compare(">", formula, level))
                yield Line(("So ", above, " for all large ", self.display(var), "."), None, depth)
            case "obvious" | "fix" | "continuity" | "rewrite" | "orders-of-growth", _:
                return
            case "small terms", terms:
                listed = [part for term in terms for part in (", ", term)][1:]
                yield Line(("By their orders of growth, these tend to 0: ", *listed, "."), None, depth)
            case "evaluate", _:
                yield self.line(depth, "Exact or interval arithmetic confirms this.")
            case "solver", _:
                yield self.line(depth, "Z3 reports, and the kernel cannot check, that", claim)
            case "have", _ if not self.is_routine(after[0].conclusion) and step.then[0].rule != "obvious":
                if step.then[0].rule == "induction":
                    yield from self.induction(after[0], step.then[0], depth)
                else:
                    yield from self.claim(after[0], step.then[0], depth)
            case "substitute", (t.Compare(_, t.Sym() as symbol, value) as equation,):
                yield self.line(depth, "Put", equation)
                self.display.putting(symbol, value)
            case "split", _ if isinstance(claim, t.Iff):
                yield from self.equivalence(after, step, depth)
            case "split", _ if isinstance(claim, t.Not):
                yield self.line(depth, "Suppose the contrary.")
            case "contradiction", (Prop() as stated,):
                yield from self.claim(after[1], step.then[1], depth)
                yield self.line(depth, "This contradicts", stated)
            case "use", (t.Or(parts),):
                for part, inner, proof in zip(parts, after, step.then, strict=True):
                    lines = list(self.proof(inner, proof, depth + 1))
                    yield from (self.line(depth, "Case", part, "."), *lines) if lines else ()
            case "use", (t.Iff(),):
                for inner, proof in zip(after, step.then, strict=True):
                    yield from self.proof(inner, proof, depth)
            case "use" | "use at", _:
                new = [x for x in after[-1].hypotheses[len(goal.hypotheses) :] if isinstance(x, t.Compare)]
                if new and not any(alike(x) is alike(claim) for x in new):
                    own = set(t.walk(claim))
                    nearest = max(reversed(new), key=lambda x: len(own.intersection(t.walk(x))))
                    yield self.line(depth, "By hypothesis,", nearest)
            case name, _ if name not in RULES:
                yield from self.theorem(goal, step, after, depth)

    def theorem(self, goal: Goal, step: Step, after: list[Goal], depth: int) -> Iterator[Line]:
        entry = theorems.table()[step.rule.split()[0]]
        new = after[-1].hypotheses[len(goal.hypotheses) :]
        if "because" not in entry or not new:
            return
        if step.rule.startswith("limit-of"):
            for link in _primitives(after[0], step.then[0]):
                yield from self.theorem(*link, depth)
        if (
            len(after) > 1
            and "_tends" not in entry["says"]
            and "_all" in entry["says"]
            and step.rule not in _PRIMITIVES
        ):
            for inner, proof, later in _chain(after[0], step.then[0]):
                if proof.rule == "have" and isinstance(later[0].conclusion, t.All):
                    inner, proof = later[0], proof.then[0]
                if isinstance(inner.conclusion, t.All) and not self.is_routine(inner.conclusion):
                    yield from self.claim(inner, proof, depth) if proof.rule == "fix" else ()
                    break
        yield self.line(
            depth,
            f"{entry['because']},",
            new[-1] if len(new) == 1 or "Limit" in entry["says"] else t.And(new),
        )

    def induction(self, goal: Goal, step: Step, depth: int) -> Iterator[Line]:
        base, onward = apply(goal, "induction")
        assert isinstance(goal.conclusion, t.All) and isinstance(goal.conclusion.body, t.Implies)
        var, guard = goal.conclusion.var, goal.conclusion.body.premise
        yield self.line(depth, "By induction on", guard, ", we show that:")
        yield Line((), readable(self.display(goal.conclusion.body.conclusion)), depth)
        lines = list(self.proof(base, step.then[0], depth + 1))
        assert isinstance(guard, t.Compare)
        yield self.line(
            depth,
            "The first case is",
            t.Compare("=", var, guard.rhs),
            "." if lines else ", which is immediate.",
        )
        yield from lines
        yield self.line(depth, "Assume it for", var, ", and consider the next case.")
        yield from self.proof(onward, step.then[1], depth + 1)

    def equivalence(self, after: list[Goal], step: Step, depth: int) -> Iterator[Line]:
        forward, backward = (list(_chain(*pair)) for pair in zip(after, step.then, strict=True))
        right = after[0].conclusion
        rewrites = [chain[-2][1] for chain in (forward, backward) if len(chain) > 1]
        both = [x.rule for x in rewrites] == ["rewrite"] * 2
        if both and isinstance(right, t.Compare) and gap(right) in set(t.walk(rewrites[1].args[0])):
            yield from self.rewritten(backward[-2], backward[:-2], depth, conclude=False)
            yield self.line(depth, "The other factors have a fixed sign, so the two comparisons agree.")
            return
        for words, inner, proof in zip(
            ("From left to right.", "From right to left."), after, step.then, strict=True
        ):
            yield self.line(depth, words)
            yield from self.proof(inner, proof, depth + 1)

    def rewritten(self, link: Link, support: list[Link], depth: int, conclude: bool = True) -> Iterator[Line]:
        """The identity first, then why its parts have their signs."""
        goal, step, _ = link
        claim, new = goal.conclusion, step.args[0]
        assert isinstance(claim, t.Compare) and isinstance(new, Expr)
        if new is t.ZERO:
            yield from self.identity(goal, claim, depth)
            return
        difference, mask = gap(claim), MASKS[claim.op]
        if claim.op[0] == "<" and (claim.rhs is not t.ZERO or isinstance(new, t.Neg)):
            difference, new = gap(t.Compare(claim.op, claim.rhs, claim.lhs)), negated(new)
            mask = mask & NIL | POSITIVE
        if str(self.display(difference)) != str(self.display(new)):
            yield self.line(depth, "By algebra," if depth else "We have", t.Compare("=", difference, new))
        for earlier in support:
            yield from self.step(*earlier, depth)
        if conclude and mask in _SIGN_WORDS and constant(new) is None and not depth:
            parts = "terms" if isinstance(new.arg if isinstance(new, t.Neg) else new, t.Add) else "factors"
            yield self.line(depth, f"By the signs of its {parts}, this is {_SIGN_WORDS[mask]}.")

    def identity(self, goal: Goal, claim: t.Compare, depth: int) -> Iterator[Line]:
        sums = [x for x in outermost(claim, t.Sum, t.Product) if isinstance(x, t.Sum | t.Product)]
        peeled = [
            t.Compare("=", longer, (t.total if isinstance(longer, t.Sum) else t.product)((shortest, *terms)))
            for shortest, longer, terms in islice(longer_by(sums), _MOST_SUMS)
        ]
        if peeled:
            yield self.line(depth, "Split off the last terms:")
            yield from (Line((), equation, depth) for equation in dict.fromkeys(map(self.display, peeled)))
        algebra = Algebra(goal.facts)
        algebra.form(gap(claim))
        closed = {alike(node): node for _, node in algebra.atoms.geometric if node.free <= goal.free}
        if closed and not _holds_with_sums_unknown(goal, claim):
            yield self.line(
                depth,
                "Sum the geometric series (the case of ratio 1 follows by continuity):",
            )
            for node in islice(
                {alike(x.rebuild((x.body, t.ONE, t.ONE))): x for x in closed.values()}.values(), _MOST_SUMS
            ):
                yield Line(
                    (), self.display(t.Compare("=", node, as_product(algebra, algebra.value(node)))), depth
                )
        common = None
        with suppress(InputError):
            common = self.display(product_form(min(claim.lhs, claim.rhs, key=lambda x: x.size), goal.facts))
        if common is None or common.size > _LARGEST_SHOWN // 3 or common in self.display(claim).children:
            how = "Over a common denominator" if contains(claim, t.Div) else "Multiplied out"
            yield self.line(depth, f"{how}, the difference of the two sides cancels to 0.")
        else:
            yield Line(("Both sides reduce to",), common, depth)


def _chain(goal: Goal, step: Step) -> Iterator[Link]:
    """A step, and while each leaves the main goal last, those that follow it."""
    while True:
        match step.rule, step.args, goal.conclusion:
            case "rewrite", (Expr() as new,), t.Compare(op):
                after = [goal.showing(t.Compare(op, new, t.ZERO))]
            case rule, args, _:
                after = [] if rule in (SOLVER, "obvious", "evaluate") else apply(goal, rule, args)
        yield goal, step, after
        branches = step.rule in ("contradiction", "induction", "split") or (
            step.rule == "use" and not isinstance(step.args[0], t.Implies)
        )
        if not after or (branches and len(after) > 1):
            return
        goal, step = after[-1], step.then[-1]


def _primitives(goal: Goal, step: Step) -> Iterator[Link]:
    """The steps within a proof that evaluate an integral or a telescoping sum."""

    def has_one(part: Step) -> bool:
        return part.rule in _PRIMITIVES or any(map(has_one, part.then))

    if has_one(step):
        link = next(_chain(goal, step))
        yield from [link] * (step.rule in _PRIMITIVES)
        for inner, part in zip(link[2], step.then, strict=True):
            yield from _primitives(inner, part)


def _is_a_part(claim: Prop, whole: Prop) -> bool:
    return isinstance(whole, t.And | t.Or) and claim in whole.parts


def _holds_with_sums_unknown(goal: Goal, claim: t.Compare) -> bool:
    with suppress(ZeroDivisionError):
        return Algebra(goal.facts).form(with_opaque_sums(gap(claim))[0]) == 0
    return False
