"""Trials of the kernel with no search before it, judged by the oracle. For a long run, from the top folder:

    python -m tests.kernel.random_steps identities|walks COUNT [FIRST_SEED]

`identities` hands `rewrite` equations that are true but for an edge case, or wholly true.
`walks` applies random steps to a goal that is false at a known point. A sound step leaves a goal that is
false there too, for some values of its new symbols, and the walk goes on from that goal.
"""

import re
import sys
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, field
from functools import reduce
from itertools import groupby, islice
from operator import itemgetter

from symrep.formula import tree as t
from symrep.formula.builtins import TABLE
from symrep.formula.text import to_text
from symrep.kernel import rules, theorems
from symrep.kernel.algebra import Algebra
from symrep.kernel.defined import conditions
from symrep.kernel.proof import Refused
from symrep.kernel.rules import Goal
from tests.kernel import reals
from tests.kernel.oracle import Oracle, Unspecified, free
from tests.kernel.random_terms import OPS, THEORY, Terms, a, m, n, x, y

POINTS, DEPTH, BREADTH = 12, 4, 4
CLOSERS = [("obvious", ()), ("evaluate", ()), ("rewrite", (t.ZERO,))]
#: Those about functions that the oracle lacks are tried with the table of functions, against mpmath.
_KNOWN = {"exp", "log", "sqrt", "Abs", "floor", "factorial", "erf"}
_UNKNOWN = "|".join(TABLE.keys() - _KNOWN)
THEOREMS = {name: x for name, x in theorems.table().items() if not re.search(rf"\b({_UNKNOWN})\(", x["says"])}


@dataclass
class Record:
    """What some trials did, and each fault with its kind."""

    tally: Counter = field(default_factory=Counter)
    faults: list = field(default_factory=list)
    apply: object = rules.apply

    def attempt(self, seed, goal, rule, args):
        """The goals that a step leaves, or None if it is not accepted."""
        try:
            return self.apply(goal, rule, args)
        except Refused:
            return None
        except Exception as error:
            self.accuse(f"{rule} raises {type(error).__name__}", seed, goal, rule, args, {})
            return None

    def accuse(self, kind, seed, goal, rule, args, point):
        parts = (*goal.hypotheses, goal.conclusion, *args)
        used = {part.name if isinstance(part, t.Apply) else part for part in t.walk(*parts)}
        values = {
            shown(key) if isinstance(key, t.Sym) else key: str(getattr(value, "body", value))
            for key, value in point.items()
            if key in used
        }
        given, step = (", ".join(map(shown, nodes)) for nodes in (goal.hypotheses, args))
        self.faults.append(
            (kind, f"seed {seed}: {rule} [{step}] on {shown(goal.conclusion)} given [{given}] at {values}")
        )

    def examples(self, most):
        """The shortest faults of each kind."""
        ordered = sorted(self.faults, key=lambda fault: (fault[0], len(fault[1])))
        return [
            ": ".join(fault) for _, group in groupby(ordered, itemgetter(0)) for fault in islice(group, most)
        ]


def shown(node):
    return to_text(node, THEORY.scope)


def normal_form(facts, term):
    """The kernel's own normal form as a formula, or else 0."""
    with suppress(Exception):  # the term goes to `rewrite` all the same, where only `Refused` is allowed
        algebra = Algebra(facts)
        return algebra.written(algebra.form(term))
    return t.ZERO


def equation(terms, facts, term):
    """That `term` is its normal form, perhaps with the divisor cleared, or what school algebra makes it."""
    if terms.chance(0.3):
        return t.Compare("=", term, terms.restated(term))
    form = normal_form(facts, term)
    if isinstance(form, t.Div) and terms.chance(0.6):
        return t.Compare("=", term * form.den, form.num)
    return t.Compare("=", term, form)


def identity(seed, record):
    terms = Terms(seed, wild=seed % 8 == 0)
    given = [t.Compare(">=", terms.count, t.ZERO)] * terms.chance(0.85)
    given += [t.Compare(">", a, t.ZERO)] * terms.chance(0.85)
    given += [terms.bound_on(part) for part in (terms.base, n, m, x, y) if terms.chance(0.1)]
    term = terms.pick(
        (8, terms.cancelling),
        (3, lambda: terms.ranged(terms.choice([1, 2, 2, 3]))),
        (2, lambda: terms.term(terms.choice([1, 2, 2, 3]))),
        (2, lambda: terms.ranged(terms.choice([2, 3])) * terms.leaf()),
        (3, terms.geometric),
        (1, lambda: ((nil := terms.term(2)) - terms.restated(nil)) * terms.ranged(2) + terms.term(1)),
        (2, lambda: terms.choice([terms.integral, terms.derivative])(terms.choice([2, 3]))),
    )
    record.tally["identities"] += 1
    if (goal := start(record, seed, given, t.Compare("=", term, term))) is None:
        return
    claim = equation(terms, goal.facts, term)
    needed = ()
    with suppress(Exception):  # as in `normal_form`
        needed = tuple(part for part in conditions(claim, THEORY) if not goal.facts.holds(part))
    goal = start(record, seed, needed, claim, goal)
    if goal is None or claim.lhs is claim.rhs or record.attempt(seed, goal, "rewrite", (t.ZERO,)) is None:
        return
    record.tally["accepted"] += 1
    symbols, met = free(t.And((*goal.hypotheses, claim))), set()
    for point in (terms.point(symbols) for _ in range(POINTS)):
        if not Oracle().truth(t.And(goal.hypotheses), point):
            continue
        oracle = Oracle()
        gap = oracle.value(t.Add((claim.lhs, t.Neg(claim.rhs))), point)
        if isinstance(gap, Unspecified) and not gap.undefined:
            continue
        if isinstance(gap, Unspecified) or (gap if reals.exact(gap) else 0 not in gap):
            kind = "undefined" if isinstance(gap, Unspecified) else "false"
            where = " at an empty range" if "empty range" in oracle.met else ""
            record.accuse(f"{kind} identity{where}", seed, goal, "rewrite", (t.ZERO,), point)
            return
        if reals.exact(gap) or gap.delta < 1e-6:
            record.tally["points"] += 1
            met |= {"judged", *(f"judged with {case}" for case in oracle.met)}
    record.tally.update(met)


def start(record, seed, hypotheses, conclusion, goal=None):
    """A goal with these hypotheses, which come in by steps, as those of a certificate do."""
    goal = goal or Goal.of(THEORY, (), t.Compare("=", t.ZERO, t.ONE))
    if hypotheses:
        if (
            left := record.attempt(
                seed, goal, "have", (t.And(tuple(hypotheses)) if hypotheses[1:] else hypotheses[0],)
            )
        ) is None:
            return None
        goal = left[1]
    left = record.attempt(seed, goal, "have", (conclusion,))
    return left and left[0]


def statement(goal, true=()):
    """What a goal says, at a point where the claims in `true` hold."""
    return t.Implies(t.And(tuple(each for each in goal.hypotheses if each not in true)), goal.conclusion)


def truth(seed, claim, point):
    """Every other walk holds the kernel to the value 0 of an undefined term."""
    return Oracle(zeros=seed % 2 == 1).truth(claim, point)


def is_equation(claim):
    return isinstance(claim, t.Compare) and claim.op == "="


def walk(seed, record):
    terms = Terms(seed, wild=True)
    claims = [terms.claim(terms.choice([0, 0, 1, 2])) for _ in range(terms.choice([2, 3, 5]))]
    point = terms.point(free(t.And(tuple(claims))))
    answers = [(claim, truth(seed, claim, point)) for claim in claims]
    true = [claim if answer else t.Not(claim) for claim, answer in answers if answer is not None]
    if terms.chance(0.25):
        true[:0] = (t.Compare("=", key, t.number(point[key])) for key in point if isinstance(key, t.Sym))
    if not true:
        return
    goal = start(record, seed, true[:-1], true[-1].arg if isinstance(true[-1], t.Not) else t.Not(true[-1]))
    record.tally["walks"] += goal is not None
    for depth in range(DEPTH if goal else 0):
        record.tally["deepest"] += depth == DEPTH - 1
        steps = [step(terms, goal, point) for _ in range(BREADTH)]
        onward = [found for each in steps if (found := judged(record, seed, terms, goal, point, *each))]
        for reached, there in onward:
            new = [each for each in reached.hypotheses if each not in goal.hypotheses]
            for each in (*CLOSERS, *(("substitute", (claim,)) for claim in new if is_equation(claim))):
                judged(record, seed, terms, reached, there, *each)
        if onward:
            goal, point = terms.choice(onward)


def judged(record, seed, terms, goal, point, rule, args):
    """Take a step from a goal that is false at `point`. Returns a false goal left, and its point."""
    name = rule if rule in rules.RULES else rule.split()[0]
    record.tally.update(["steps", f"tried {name}"])
    if (left := record.attempt(seed, goal, rule, args)) is None:
        return None
    record.tally["accepted"] += 1
    if left and terms.chance(0.1):  # a true goal must not make a rule crash either
        record.attempt(seed, terms.choice(left), *terms.choice([*CLOSERS, ("split", ()), ("induction", ())]))
    used = free(statement(goal))
    point = {key: value for key, value in point.items() if isinstance(key, str) or key in used}
    claims = [statement(each, goal.hypotheses) for each in left]
    new = free(t.And(tuple(claims))) - point.keys()
    for _ in range(6 if new else 1):
        extended = terms.point(new) | point
        for index, claim in enumerate(claims):
            if truth(seed, claim, extended) is False:
                record.tally.update(["judged", f"judged {name}"])
                record.tally[f"concluded {name}"] += name not in rules.RULES and index == len(left) - 1
                return left[index], extended
    ordered = sorted(new, key=lambda symbol: (symbol.name, symbol.integer))
    if all(truth(seed, reduce(t.All, [v for v in ordered if v in free(c)], c), point) for c in claims):
        record.accuse(f"unsound {name}", seed, goal, rule, args, point)
    return None


def step(terms, goal, point):
    """A rule with arguments of the right kinds, which often come from the goal."""
    claim, known = goal.conclusion, goal.hypotheses
    inside = [part for part in t.walk(claim, *known) if isinstance(part, t.Expr) and part is not t.OO]

    def term():
        return terms.choice(inside) if inside and terms.chance(0.5) else terms.term(terms.choice([0, 0, 1]))

    def hypothesis(*kinds):
        fitting = [each for each in known if isinstance(each, kinds)]
        return terms.choice(fitting[-2:]) if fitting and terms.chance(0.9) else terms.claim(1)

    def value(node, var=None):
        """The oracle's value of a term, or its limit in `var`, if that is a plain number."""
        node = node if var is None else t.Limit(node, var, t.OO)
        found = Oracle().value(node, terms.point(free(node)) | point)
        return (
            t.number(found)
            if reals.exact(found) and abs(found.numerator) + found.denominator < 999
            else term()
        )

    def about_a_part():
        weights = [each.size * (1 + 4 * isinstance(each, t.Binder)) for each in inside]
        part = terms.choices(inside, weights)[0] if inside else term()
        others = [each for each in part.children if each is not t.OO]
        return t.Compare("=", part, terms.choice([value(part), terms.disguised(part), *others[:1]]))

    def lemma():
        return terms.pick(
            (3, lambda: terms.claim(terms.choice([0, 1, 2]))),
            (4, about_a_part),
            (2, lambda: terms.bound_on(term())),
            (1, lambda: equation(terms, goal.facts, terms.choice([term(), terms.term(2)]))),
            (2, lambda: equation(terms, goal.facts, terms.choice([terms.integral, terms.ranged])(2))),
        )

    def rewrite():
        gap = claim.lhs - claim.rhs if isinstance(claim, t.Compare) else term()
        return "rewrite", (terms.choice([normal_form(goal.facts, gap), terms.restated(gap)]),)

    def symbol():
        return terms.variable(terms.chance(0.5))

    def continuity():
        tends, place = hypothesis(t.Tends), terms.variable(False)
        if not isinstance(tends, t.Tends):
            return "continuity", (symbol(), term())
        var = tends.var if terms.chance(0.9) else symbol()
        return "continuity", (var, terms.function(place), place, tends.body, tends.value)

    def theorem():
        name, entry = terms.choice(list(THEOREMS.items()))
        over = entry.get("over")
        var = terms.variable(over == "integers" or over != "reals" and terms.chance(0.5))
        first, args = terms.function(var), [var] if over else []
        functions = [first, first, terms.function(var), t.ONE, first * first, 1 / var, first * var]
        for key in entry["of"].split():
            if key in "efgh":
                args.append(functions[0] if key == "f" else terms.choice(functions))
            elif key == "k":
                args.append(terms.variable(True))
            elif key in "jmn":
                args.append(terms.choice([terms.small(), terms.integer(0), terms.integer(0), term()]))
            elif key in "uv" and terms.chance(0.7):
                args.append(value(terms.choice([functions[0], terms.choice(args[1:])]), var))
            else:
                args.append(terms.choice([terms.constant(), t.ONE, t.ZERO if key in "pq" else t.ONE, term()]))
        return f"{name} {terms.choice(entry.get('signs', '').split() or [''])}".strip(), tuple(args)

    def anything():
        rule = terms.choice([*rules.RULES, *THEOREMS])
        makers = terms.choices([term, symbol, lemma], k=terms.randrange(4))
        return f"{rule} {terms.choice(OPS)}" if terms.chance(0.1) else rule, tuple(make() for make in makers)

    def having(*kinds):
        return 4 if any(isinstance(each, kinds) for each in known) else 0.2

    def showing(*kinds):
        return 5 if isinstance(claim, kinds) else 0.2

    equations = list(filter(is_equation, known))
    return terms.pick(
        (9, lambda: (terms.choice(["have", "have", "cases", "contradiction"]), (lemma(),))),
        (showing(t.Compare) / 2, rewrite),
        (showing(t.And, t.Or, t.Implies, t.Iff, t.Not) / 2, lambda: ("split", ())),
        (showing(t.All), lambda: ("fix", (symbol(),))),
        (showing(t.All), lambda: ("induction", ())),
        (having(t.Or, t.Implies, t.Iff), lambda: ("use", (hypothesis(t.Or, t.Implies, t.Iff),))),
        (
            having(t.All, t.Not),
            lambda: ("use at", (hypothesis(t.All, t.Not), terms.choice([term, symbol])())),
        ),
        (2 * bool(equations), lambda: ("substitute", (terms.choice(equations[-2:]),))),
        (0.3, lambda: ("substitute", (about_a_part(),))),
        (having(t.Tends) + 0.3, continuity),
        (7, theorem),
        (0.5, anything),
    )


TRIALS = {"identities": identity, "walks": walk}


def run(trial, seeds, apply=rules.apply):
    record = Record(apply=apply)
    for seed in seeds:
        trial(seed, record)
    return record


if __name__ == "__main__":
    first = int(sys.argv[3]) if sys.argv[3:] else 0
    record = run(TRIALS[sys.argv[1]], range(first, first + int(sys.argv[2])))
    print(*record.examples(5), sep="\n")
    print(dict(sorted((+record.tally).items())))
    print("faults:", dict(Counter(kind for kind, _ in record.faults)))
    sys.exit(bool(record.faults))
