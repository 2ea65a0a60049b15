"""A proof in a mathematician's order and words: the tree that the kernel replayed, less the routine.

Reasons come before what they show, so only a quantifier, a case or an induction indents its lines.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from symrep.formula import tree as t
from symrep.formula.display import Display, readable
from symrep.formula.linear import is_integer
from symrep.formula.phrases import joined, listed
from symrep.formula.terms import negated
from symrep.formula.tree import Expr, N, Node, Prop, alike
from symrep.kernel import theorems
from symrep.kernel.defined import conditions
from symrep.kernel.logic import MIRRORED, conjunction, conjuncts, negation
from symrep.kernel.meaning import Meaning
from symrep.kernel.proof import Certificate, Step
from symrep.kernel.rules import RULES, Goal
from symrep.kernel.verify import obligation
from symrep.prover.narration import algebra, limits
from symrep.prover.narration.chains import (
    PRIMITIVES,
    Link,
    chain,
    is_a_detour,
    is_a_restatement,
    link,
    primitives,
    rules_in,
)
from symrep.prover.narration.lines import (
    INLINE,
    citing,
    formulas,
    indented,
    is_printable,
    joined_up,
    proving,
    saying,
    says,
    under,
)
from symrep.prover.search import contains, gap, sharpened
from symrep.prover.verdict import Line

_MOST_LINES, _MOST_DETAIL = 40, 6
_TOO_LONG = Line(("A step follows whose formula is too long to print.",))
_WRITTEN_OUT = Line(
    ("Write each expectation or probability as a sum or integral over the laws, which are independent.",)
)
_PLAIN = {"have", "rewrite", "obvious", "fix", "split", "cases", "evaluate", "substitute", "contradiction"}
_QUOTING = _PLAIN - {"cases"} | {"use", "use at"}
_SILENT = ("obvious", "fix", "continuity", "rewrite", "orders-of-growth")
_ORDINALS = ("first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth")

Words = Sequence[str | Node]


def narrated(certificate: Certificate) -> tuple[Line, ...]:
    """A long proof is told in less detail: its innermost lemmas are stated, and left to the reader."""
    meaning, point = Meaning(certificate.problem), dict(certificate.point)
    if certificate.status == "refuted":
        return tuple(_Teller(meaning).contrary(point))
    goal = obligation(meaning, certificate.status, point)
    for detail in (_MOST_DETAIL, 3, 2, 1, 0):
        lines = citing(_Teller(meaning).whole(goal, certificate, detail), {}, ())
        if len(lines) <= _MOST_LINES:
            break
    return tuple(lines)


class _Teller:
    def __init__(self, meaning: Meaning) -> None:
        self.meaning = meaning
        self.routine = {alike(x) for x in conditions(meaning.statement, meaning.theory)}
        self.display = Display(meaning.theory, meaning.problem.statement, *meaning.problem.assumptions)
        self.is_random = contains(meaning.problem.statement, t.Moment)
        self.derived: set[Node] = set()  # hypotheses that were proved
        self.ranged: set[t.Compare] = set()  # what theorems said of sums and integrals

    def shown(self, node: N) -> N:
        """A law's guard on its own keys is a case without an alternative, and is left out."""
        if self.is_random:
            node = t.transform(node, lambda x: x.value if isinstance(x, t.Piecewise) and not x.rest else x)
        return t.transform(readable(self.display(node)), limits.to_infinity)

    def line(self, words: str | Words, formula: Node) -> Line:
        shown, parts = self.shown(formula), (words,) if isinstance(words, str) else words
        return saying(parts, shown) if is_printable(shown) else _TOO_LONG

    def whole(self, goal: Goal, certificate: Certificate, detail: int) -> list[Line]:
        lines = self.proof(goal, certificate.proof, detail)
        if certificate.status == "vacuous":
            return [Line(("The assumptions contradict each other.",)), *lines]
        return [_WRITTEN_OUT] * self.is_random + proving(None, lines) if lines else [self.evident(goal)]

    def evident(self, goal: Goal) -> Line:
        """For a statement that needs no step."""
        if not goal.conclusion.free and not goal.conclusion.applied:
            return Line(("This is a matter of arithmetic.",))
        if self.is_random:
            return Line(("This is what the laws of the random variables say.",))
        if isinstance(own := self.meaning.statement, t.Compare) and own.op != "=":
            parts = "factor" if isinstance(own.lhs, t.Mul | t.Div) and own.rhs is t.ZERO else "term"
            reasons = algebra.since(goal, gap(own), self.display)
            if reasons or own.rhs is t.ZERO:
                return Line((*reasons, f"{' e' if reasons else 'E'}very {parts} has a known sign."))
        return Line(("This is immediate from the definitions and the assumptions.",))

    def contrary(self, point: dict[Expr, Expr]) -> Iterator[Line]:
        """The values speak for themselves, unless the statement is that something exists."""
        claim = self.meaning.problem.statement
        while isinstance(claim, t.Implies):
            claim = claim.conclusion
        if isinstance(claim, t.Quantified) and claim.kind == "exists":
            never = t.Quantified(negation(claim.body), claim.var, "forall", claim.limits)
            yield Line(("For these values it is proved that ", never, "."))
        elif isinstance(claim, t.Defined) or (isinstance(claim, t.Not) and isinstance(claim.arg, t.Defined)):
            yield Line(("For these values it is proved that ", negation(claim), "."))
        if any(isinstance(x, t.Monotone | t.Quantified) for x in t.walk(*self.meaning.problem.assumptions)):
            for head, formula in point.items():
                tabulated = any(isinstance(x, t.Call) and x.name == "Max" for x in t.walk(formula))
                if isinstance(head, t.Apply) and all(map(is_integer, head.args)) and not tabulated:
                    yield self.line("The whole sequence is", t.Compare("=", head, formula))

    def proof(self, goal: Goal, step: Step, detail: int) -> list[Line]:
        links = list(chain(goal, step))
        last = next((i + 1 for i, x in enumerate(links) if x.rule.startswith("eventually")), len(links))
        lines: list[Line] = []
        for own in links[:last]:
            lines += self.step(own, links, lines, detail)
        return joined_up(lines)

    def is_routine(self, claim: Prop) -> bool:
        """Definedness, and the side conditions of theorems."""
        while alike(claim) not in self.routine and isinstance(claim, t.All | t.Implies):
            claim = claim.body if isinstance(claim, t.All) else claim.conclusion
        return alike(claim) in self.routine or (isinstance(claim, t.Compare) and claim.op == "!=")

    def step(self, own: Link, links: list[Link], before: list[Line], detail: int) -> list[Line]:
        goal, step, after = own.goal, own.step, own.after
        claim = goal.conclusion
        if step.rule.startswith("use") and step.args[0] in self.derived:
            self.derived.update(own.new)
        match step.rule, step.args:
            case "eventually-large" | "eventually-above", (var, Expr() as formula, *_, Expr() as level, _):
                is_turned = isinstance(formula, t.Neg)
                sides = map(negated, (formula, level)) if is_turned else (formula, level)
                above = self.display(t.Compare("<" if is_turned else ">", *sides))
                return [Line(("So ", above, " for all large ", self.display(var), "."))]
            case "rewrite", (Expr() as new,) if isinstance(claim, t.Compare) and links[-2] is own:
                return self.rewritten(links, claim, new, before)
            case "fix", (t.Sym() as var,) if var.name[0] == "_" and (inside := self.within(goal, step)):
                (_, condition), aim = inside[0], inside[1].conclusion
                return [
                    self.line(("For any ", self.display(var), " with ", condition, ", we show that"), aim)
                ]
            case name, _ if name in _SILENT:
                return []
            case "evaluate", _:
                return [Line(("Exact or interval arithmetic confirms this.",))]
            case "solver", _:
                return [self.line("Z3 reports, and the kernel cannot check, that", claim)]
            case "have", _:
                lines = self.aside(own, links, before, detail)
                self.derived.update(x for x in own.new if isinstance(x, t.All))
                return lines
            case "cases", _:
                return self.cases(own, detail)
            case "induction", _:
                return self.induction(own, detail)
            case "substitute", (t.Compare(_, t.Sym() as symbol, value) as equation,):
                line = Line(("Put ", self.shown(equation), "."))
                self.display.putting(symbol, value)
                return [line]
            case "split", _ if isinstance(claim, t.Iff):
                return self.equivalence(own, detail)
            case "split", _ if isinstance(claim, t.Not):
                return [Line(("Suppose the contrary.",))]
            case "contradiction", (Prop() as stated,):
                lines = self.lemma(after[1], step.then[1], detail) or [self.plainly(after[1], stated)]
                return [*lines, self.line("This contradicts", stated)]
            case "use", (t.Or(parts),):
                told = (self.proof(*pair, detail) for pair in zip(after, step.then, strict=True))
                cases = (under(("Case ", self.shown(x)), y) for x, y in zip(parts, told, strict=True) if y)
                return [line for case in cases for line in case]
            case "use", (t.Iff(),):
                return [x for pair in zip(after, step.then, strict=True) for x in self.proof(*pair, detail)]
            case "use" | "use at", _ if facts := [x for x in own.new[::-1] if isinstance(x, t.Compare)]:
                nearest = max(facts, key=lambda x: len(set(t.walk(claim)).intersection(t.walk(x))))
                return (
                    [] if self.is_empty(nearest) else [self.line(self.source(step.args[0], nearest), nearest)]
                )
            case name, _ if name not in RULES:
                return self.theorem(own, links, detail)
        return []

    def is_empty(self, claim: Prop) -> bool:
        shown = self.shown(claim)
        return isinstance(shown, t.Compare) and alike(shown.lhs) is alike(shown.rhs)

    def source(self, hypothesis: Node, fact: t.Compare) -> Words:
        """The reason for a `fact` that is an instance of a `hypothesis`."""
        if fact in self.derived:
            return ("In particular,",)
        guards = conjuncts(hypothesis.premise) if isinstance(hypothesis, t.Implies) else ()
        problem = self.meaning.problem
        for first in (x for x in t.walk(problem.statement, *problem.assumptions) if isinstance(x, t.First)):
            if any(isinstance(x, t.Compare) and (x.op, x.rhs) == ("<", first.at) for x in guards):
                return ("As ", first.at, " is the least such value,")
        left, right = fact.lhs, fact.rhs
        if isinstance(left, t.Apply) and isinstance(right, t.Apply) and left.name == right.name and guards:
            return (
                ("By hypothesis,",) if all(map(is_integer, left.args)) else ("As the function is monotone,",)
            )
        return ("By hypothesis,",)

    def aside(self, own: Link, links: list[Link], before: list[Line], detail: int) -> list[Line]:
        """A part of what is to be shown, or a lemma for it."""
        inner, proof = own.after[0], own.step.then[0]
        claim, whole = inner.conclusion, own.goal.conclusion
        if self.is_routine(claim) and whole is not self.meaning.statement:
            return []
        if isinstance(whole, t.And | t.Or) and claim in whole.parts:
            parts = [x for x in whole.parts if not self.is_routine(x)]
            if claim is self.meaning.statement or (isinstance(whole, t.And) and parts in ([claim], [])):
                return self.proof(inner, proof, detail)
            chained = self.meaning.problem.statement
            if isinstance(chained, t.Chain) and len(parts) == len(chained.ops) <= len(_ORDINALS):
                lines = self.proof(inner, proof, detail) if claim in parts else []
                return lines and under((f"For the {_ORDINALS[parts.index(claim)]} step",), lines)
            return self.lemma(inner, proof, detail)
        is_all = claim is self.meaning.statement
        later = links[links.index(own) + 1 :]
        serves_a_limit = any(limits.found(x) and not limits.is_routine(x, links) for x in later)
        is_solved = later[0].rule == "substitute" and isinstance(later[0].step.args[0].children[0], t.Sym)
        if (
            isinstance(claim, t.Compare)
            and (serves_a_limit or is_solved)
            and rules_in(proof) <= _PLAIN
            and not is_all
        ):
            return []
        if isinstance(claim, t.All) and serves_a_limit and is_a_detour(own):
            return []
        lines = (self.proof if is_all else self.lemma)(inner, proof, detail)
        return [] if len(lines) == 1 and before and says(before[-1], self.shown(claim)) else lines

    def lemma(self, goal: Goal, step: Step, detail: int) -> list[Line]:
        """The lines that prove a goal on the way, and that say what it is. None if it is plain."""
        said = [
            x for x in conjuncts(goal.conclusion) if not isinstance(x, t.Defined) and not self.is_empty(x)
        ]
        claim = said[0] if len(said) == 1 else goal.conclusion
        shown = self.shown(claim)
        if step.rule == "obvious" or not said:
            return []
        if detail <= 0:
            return [self.line("One checks that", claim)]
        if step.rule == "fix" and (inside := self.within(goal, step)):
            heading, inner, proof = inside
            lines = [] if proof.rule == "contradiction" else self.lemma(inner, proof, detail - 1)
            return lines and proving(shown, under(heading, lines))
        if step.rule == "induction" or (isinstance(claim, t.Or) and contains(claim, t.Tends)):
            return proving(shown, self.proof(goal, step, detail))
        lines = self.proof(goal, step, detail - 1)
        if not lines:
            return []
        if isinstance(claim, t.Compare) and rules_in(step) <= _PLAIN and not formulas(lines[-1]):
            return [self.line("By algebra,", claim)] if claim.op == "=" else []
        if not isinstance(claim, t.Compare | t.Tends) or any(x.parts[0] in ("Case ", "Put ") for x in lines):
            lines = [self.line("We show that", claim), *indented(lines)]
        elif lines[-1].depth or not says(lines[-1], shown):
            lines.append(self.line("So", claim))
        is_counted = all(goal.facts.holds(t.Compare(">=", x, t.ONE)) for x in claim.free if x.integer)
        return proving(shown, lines, general=is_counted)

    def within(self, goal: Goal, step: Step) -> tuple[Words, Goal, Step] | None:
        """For a claim about all of a range: the range in words, and the goal at one place in it."""
        fixed = link(goal, step)
        claim, proof = fixed.after[0].conclusion, step.then[0]
        if (
            not isinstance(claim, t.Implies)
            or proof.rule != "split"
            or not isinstance(goal.conclusion, t.All)
        ):
            return None
        match self.display(claim.premise):
            case t.And((t.Compare(">=", low, lo), t.Compare("<=", high, hi))) if low is high:
                heading: Words = ("For ", t.Chain((lo, low, hi), ("<=", "<=")))
            case premise:
                heading = ("For ", premise)
        return heading, link(fixed.after[0], proof).after[0], proof.then[0]

    def plainly(self, goal: Goal, contrary: Prop) -> Line:
        """A comparison that needs no step, with a defined name written out."""
        claim = goal.conclusion
        if not isinstance(claim, t.Compare):
            return self.line("Clearly", claim)
        goal = Goal.of(goal.theory, (x for x in goal.hypotheses if x is not contrary), claim)
        claim = sharpened(claim, goal.facts)
        words = algebra.since(goal, claim.lhs, self.display) or ("By the assumptions,",)
        short, long = self.shown(claim), self.display.lettered(claim.lhs)
        if isinstance(short.lhs, t.Apply) and not short.lhs.args and long.size <= 2 * INLINE:
            return saying(words, t.Chain((short.lhs, long, short.rhs), ("=", claim.op)))
        return self.line(words, claim)

    def cases(self, own: Link, detail: int) -> list[Line]:
        lines: list[Line] = []
        told = list(self.branches(own, detail))
        if not any(x for _, x in told):
            ways: list[Words] = [("if ", case) for case, _ in told]
            return (
                [Line(("This is immediate ", *joined(ways, last=" and "), "."))]
                if detail == _MOST_DETAIL
                else []
            )
        for case, proof in told:
            lines += under(("Case ", case), proof) if proof else [Line(("Case ", case, " is immediate."))]
        return lines

    def branches(self, own: Link, detail: int, *earlier: Prop) -> Iterator[tuple[Prop, list[Line]]]:
        split = own.step.args[0]
        assert isinstance(split, Prop)
        for case, inner, proof in zip((split, negation(split)), own.after, own.step.then, strict=True):
            is_last, case = (
                case is not split,
                sharpened(case, inner.facts) if isinstance(case, t.Compare) else case,
            )
            given = (*(x for x in earlier if set(x.children) != set(case.children)), case)
            if is_last and proof.rule == "cases":
                yield from self.branches(link(inner, proof), detail, *given)
            else:
                yield self.shown(conjunction(given)), self.proof(inner, proof, detail)

    def theorem(self, own: Link, links: list[Link], detail: int) -> list[Line]:
        entry, step, after = theorems.table()[own.rule.split()[0]], own.step, own.after
        if "because" not in entry or not own.new or limits.is_routine(own, links) or _is_idle(own, links):
            return []
        if self.is_random and own.rule.startswith("limit-bound") and links[-2] is not own:
            return []  # that a probability is at most 1
        fact = own.new[-1] if len(own.new) == 1 or "Limit" in entry["says"] else t.And(own.new)
        if isinstance(fact, t.Compare) and contains(fact.lhs, t.Sum, t.Integral) and "steps" not in own.rule:
            self.ranged.add(fact)
        if name := limits.by_name(own, links):
            return [self.line(f"{name},", fact)]
        lines: list[Line] = []
        words: Words = (f"{entry['because']},",)
        if own.rule.startswith("limit-of"):
            lines += (
                x for inner in primitives(after[0], step.then[0]) for x in self.theorem(inner, [inner], 0)
            )
            terms = (self.display(t.Limit(x.body, x.var, t.OO)).body for x in limits.vanishing(own, links))
            if small := list(dict.fromkeys(terms)):
                words = ("Since ", *listed(small), " tend to 0," if small[1:] else " tends to 0,")
        premise = entry["says"].partition("=> Sum")[0]
        if len(after) > 1 and "_tends" not in premise and "_all" in premise and own.rule not in PRIMITIVES:
            inner, proof = self.premise(after[0], step.then[0])
            if "steps" in own.rule and {"use"} <= rules_in(proof) <= _QUOTING and _is_a_term(fact):
                return [self.line("As the sequence is monotone,", fact)]
            if "signs" in entry or not rules_in(proof) <= _PLAIN:
                lines += self.lemma(inner, proof, detail) if proof.rule == "fix" else ()
            if "steps" in own.rule and not lines:
                words = ("Step by step,",)
        if own.rule.startswith("sum-of") and "signs" in entry and lines and links[-2].rule == "rewrite":
            return lines  # the line that closes the chain adds them up
        return [*lines, self.line(words, fact)]

    def premise(self, goal: Goal, step: Step) -> tuple[Goal, Step]:
        """Of a theorem's conditions, the last that is about all of a range."""
        found = goal, Step("obvious")
        for own in chain(goal, step):
            inner, proof, later = own.goal, own.step, own.after
            if proof.rule == "have" and isinstance(later[0].conclusion, t.All):
                inner, proof = later[0], proof.then[0]
            if isinstance(inner.conclusion, t.All) and proof.rule == "fix":
                found = inner, proof
                if proof is own.step:
                    break
        return found

    def induction(self, own: Link, detail: int) -> list[Line]:
        claim, (base, onward) = own.goal.conclusion, own.after
        assert isinstance(claim, t.All) and isinstance(claim.body, t.Implies)
        assert isinstance(guard := claim.body.premise, t.Compare)
        if self.is_empty(claim.body.conclusion):
            return []
        opening = self.line(("By induction on ", self.shown(guard), ", we show that"), claim.body.conclusion)
        start = self.shown(t.Compare("=", claim.var, guard.rhs))
        first, then = (self.proof(*x, detail - 1) for x in zip((base, onward), own.step.then, strict=True))
        if not first or rules_in(own.step.then[0]) <= _PLAIN:
            first = [Line(("The first case, ", start, ", is immediate."))]
        else:
            first = under(("The first case is ", start), first)
        assumed = ("If it holds for ", self.display(claim.var), ", then in the next case")
        return [opening, *first, *(under(assumed, then) if then else [Line((*assumed, " it is immediate."))])]

    def equivalence(self, own: Link, detail: int) -> list[Line]:
        forward, backward = (list(chain(*pair)) for pair in zip(own.after, own.step.then, strict=True))
        right = own.after[0].conclusion
        if all(len(x) > 1 and x[-2].rule == "rewrite" for x in (forward, backward)):
            claim, (new,) = backward[-2].goal.conclusion, backward[-2].step.args
            if isinstance(right, t.Compare) and isinstance(claim, t.Compare) and gap(right) in t.walk(new):
                assert isinstance(new, Expr)
                lines = [x for y in backward[:-2] for x in self.step(y, backward, [], detail)]
                difference, new, _ = _oriented(claim, new)
                closing = Line(("The other factors have a fixed sign, so the two comparisons agree.",))
                return [*lines, self.line("We have", t.Compare("=", difference, new)), closing]
        told = (self.proof(*pair, detail) for pair in zip(own.after, own.step.then, strict=True))
        ways = zip(("From left to right", "From right to left"), told, strict=True)
        return [
            y for way, x in ways for y in (under((way,), x) if x else [Line((f"{way} it is immediate.",))])
        ]

    def rewritten(self, links: list[Link], claim: t.Compare, new: Expr, before: list[Line]) -> list[Line]:
        """The identity that shows a sign. One that only rearranges what a theorem gave is left out."""
        goal = links[-1].goal
        if new is t.ZERO:
            return [algebra.identity(goal, claim, self.display)]
        parts = set(t.walk(new))
        given = (x for x in goal.hypotheses if isinstance(x, t.Compare) and x not in self.ranged)
        used = [self.shown(x) for x in given if gap(x) in parts and x.lhs.children and x.rhs is not t.ZERO]
        using: Words = (" with ", *listed(used), ",") if used else ()
        if any(x.lhs in parts for x in self.ranged):
            if before and before[-1].depth:
                using = using or algebra.since(goal, new, self.display, before, " since ")
                return [self.line(("Adding up and rearranging,", *using), claim)]
            is_said = not used and before and says(before[-1], self.shown(claim))
            return [] if is_said else [self.line(("So,", *using) if used else "So", claim)]
        difference, new, op = _oriented(claim, new)
        left, right = self.shown(difference), self.shown(new)
        if str(left) == str(right) or (left.children and left in t.walk(right)):
            return []
        if not is_printable(identity := t.Chain((left, right, t.ZERO), ("=", op))):
            return [self.line(("Multiplying out and comparing the terms,", *using), claim)]
        words = algebra.since(goal, new, self.display, before) or ("Hence" if before else "We have",)
        return [saying(words, identity)]


def _oriented(claim: t.Compare, new: Expr) -> tuple[Expr, Expr, str]:
    """The difference of the sides, its new form and its sign, with the larger side first."""
    if claim.op[0] == "<" and claim.rhs is not t.ZERO:
        return gap(t.Compare(claim.op, claim.rhs, claim.lhs)), negated(new), MIRRORED[claim.op]
    return gap(claim), new, claim.op


def _is_a_term(fact: Prop) -> bool:
    """Whether it compares two terms of an unknown sequence, perhaps scaled."""
    return len(fact.applied) == 1 and fact.size < 14


def _is_idle(own: Link, links: list[Link]) -> bool:
    """The search may have cited a theorem, and then done without it. A sum that nothing else has hints so."""
    steps = (x for x in links[links.index(own) + 1 :] if not is_a_restatement(x.step))
    later = (x for y in steps for x in (y.goal.conclusion, *y.step.args))
    sums = {alike(x) for x in t.walk(*own.new) if isinstance(x, t.Sum)}
    return not limits.found(own) and bool(sums - set(map(alike, t.walk(*later)))) and is_a_detour(own)
