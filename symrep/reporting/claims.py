"""The body of a report: the notation, and each definition and claim as printed, with its evidence."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import groupby

from symrep.audit import consequences
from symrep.audit.results import Result
from symrep.files.derivation import Claim, DefinitionEntry, Entry
from symrep.formula import tree as t
from symrep.formula.phrases import joined, listed
from symrep.formula.theory import Definition, Domain, Theory
from symrep.reporting.document import Block, Display, Fold, Head, Heading, Math, Paragraph, Styled, Text
from symrep.reporting.evidence import evidence, is_plausible, lead, repairs, verdict_text
from symrep.reporting.lemmas import Lemmas
from symrep.reporting.phrasing import Phrasing
from symrep.reporting.summary import grounds, numbered

_SHORT_CHAIN = 20  # nodes
_KEYS = {"cdf": "distribution function", "sd": "standard deviation"}
_TRUSTS = {"kernel": "symrep’s proof kernel", "z3": "the solver Z3"}


def notation(words: Phrasing) -> Iterator[Block]:
    derivation = words.survey.derivation
    theory = derivation.theory
    groups: dict[Domain, list[t.Expr]] = {}
    for name, domain in theory.symbols.items():
        groups.setdefault(domain, []).append(theory.scope.symbols[name])
    unknown = [(x.values, [t.Apply(name, x.params)]) for name, x in theory.functions.items()]
    for heading, declared in (("Symbols", list(groups.items())), ("Unknown functions", unknown)):
        if declared:
            yield Paragraph(lead(heading, *joined((_declared(*pair) for pair in declared), "; "), "."))
    if laws := [_law(name, x) for name, x in theory.random.items() if isinstance(x.body, t.Draw)]:
        yield Paragraph(lead("Independent random variables", *joined(laws, "; "), "."))
    if derivation.assumptions:
        yield Paragraph(lead("Assumed throughout", *listed(derivation.assumptions, "; ", None), "."))


def _law(name: str, entry: Definition) -> Text:
    assert isinstance(draw := entry.body, t.Draw)
    keys = [
        (f"{_KEYS.get(key, key)} ", *listed(x.body if isinstance(x, t.Lambda) else x for _, x in group))
        for key, group in groupby(zip(draw.keys, draw.values, strict=True), lambda pair: pair[0])
    ]
    family = draw.family.capitalize() if draw.family in ("weibull", "poisson") else draw.family
    return (t.Apply(name, entry.params), " (", *joined([*[(family,)] * bool(family), *keys]), ")")


def _declared(domain: Domain, names: list[t.Expr]) -> Text:
    kind = ("integers" if names[1:] else "an integer") if domain.integer else "real"
    match sorted(domain.bounds, key=lambda bound: bound[0][0], reverse=True):
        case [(op, bound)]:
            return (*listed((*names[:-1], t.Compare(op, names[-1], bound)), last=None), f" ({kind})")
        case [(">" | ">=" as above, low), ("<" | "<=" as below, high)]:
            bounds: Text = (" in ", "(["["=" in above], low, ",\xa0", high, ")]"["=" in below])
        case others:
            bounds = tuple(part for op, bound in others for part in (",", Math(bound, lead=op)))
    return (*listed(names, last=None), f" ({kind}", *bounds, ")")


class Definitions:
    """Shows each definition once: where the file places it, or else where it is first needed."""

    def __init__(self, theory: Theory, entries: Iterable[Entry]) -> None:
        self.theory = theory
        self.placed = {name for x in entries if isinstance(x, DefinitionEntry) for name in x.names}

    def display(self, name: str, depth: int = 0) -> Display:
        definition = self.theory.named[name]
        return Display(Math(t.Compare("=", t.Apply(name, definition.params), definition.body)), depth)

    def needed_by(self, *nodes: t.Node, depth: int = 0) -> Iterator[Block]:
        used = self.theory.used_by(*nodes).named
        new = [name for name, x in used.items() if name not in self.placed and not isinstance(x.body, t.Draw)]
        self.placed.update(new)
        if new:
            yield Paragraph(("where",), depth, leads=True)
            yield from (self.display(name, depth) for name in new)


def derivations(words: Phrasing, definitions: Definitions) -> Iterator[Block]:
    section, lemmas = "", Lemmas()
    for label, entry in words.labelled:
        section = entry.about.section or section
        if isinstance(entry, Claim | DefinitionEntry) and section:
            yield Heading((section,), 2)
            section = ""
        if isinstance(entry, Claim):
            yield from _claim(words, label, entry, definitions, lemmas)
        elif isinstance(entry, DefinitionEntry):
            yield Head(label, words.title(entry), (Styled("quiet", ("definition",)),))
            yield from map(definitions.display, entry.names)
            yield from definitions.needed_by(*(definitions.theory.named[x].body for x in entry.names))
            yield from remarks(words, entry)


def remarks(words: Phrasing, entry: Entry) -> Iterator[Block]:
    for heading, prose in (("Reading", entry.about.reading), ("Note", entry.about.note)):
        if prose:
            yield Paragraph(lead(heading, *words.prose(prose)))


def _claim(
    words: Phrasing, label: str, claim: Claim, definitions: Definitions, lemmas: Lemmas
) -> Iterator[Block]:
    result, problem = words.survey.results[claim.id], claim.problem
    yield Head(label, words.title(claim), verdict_text(result.status))
    if own := problem.assumptions[len(words.survey.derivation.assumptions) :]:
        yield Paragraph(("Assuming ", *listed(own, "; ", None), ":"), leads=True)
    line_by_line = result.links and (result.status != "proved" or problem.statement.size > _SHORT_CHAIN)
    yield from chain(result, problem.statement) if line_by_line else [Display(Math(problem.statement))]
    yield from definitions.needed_by(problem.statement, *problem.assumptions)
    yield from remarks(words, claim)
    if result.first_break:
        link = result.links[result.first_break - 1]
        yield Paragraph((f"The first step that breaks is step {result.first_break}.",))
        yield from evidence(link.verdict, link.statement)
    elif result.status == "proved":
        verdict = lemmas.told(claim, result.verdict, words.ref(claim.id))
        yield from (Fold("Proof"), *evidence(verdict, problem.statement), Fold())
    else:
        yield from evidence(result.verdict, problem.statement)
    if offered := list(filter(is_plausible, result.repairs or ())):
        yield from repairs(
            offered, f"repair of step {result.repaired_link}" if result.repaired_link else "repair"
        )
    elif result.repairs == () and claim.about.printed:
        yield no_repair(result, "repairs it")
    yield from closing(words, result)


def no_repair(result: Result, aim: str) -> Paragraph:
    outcome = f"did not finish: {result.interrupted}" if result.interrupted else "found none"
    return Paragraph((f"The search for a small edit that {aim} {outcome}.",))


def chain(result: Result, statement: t.Prop) -> Iterator[Block]:
    """A chain line by line, with each step's verdict beside it."""
    if isinstance(statement, t.Implies):
        yield Paragraph(("If ", statement.premise, ", then"), leads=True)
        statement = statement.conclusion
    assert isinstance(statement, t.Chain)
    yield Display(Math(statement.terms[0]))
    for number, (link, op, term) in enumerate(
        zip(result.links, statement.ops, statement.terms[1:], strict=True), 1
    ):
        tag = (Styled("quiet", (f"{number}: ",)), *verdict_text(link.verdict.status))
        yield Display(Math(term, lead=op), 1, tag)


def closing(words: Phrasing, result: Result) -> Iterator[Block]:
    """How an entry is tied to others, and what its verdict rests on."""
    about, results = result.entry.about, words.survey.results
    if about.printed and (about.rests_on or about.kind == "theorem"):
        standing = words.survey.standing(result.id)
        if standing.broken or standing.needs:
            outcome, why = (
                verdict_text(standing.outcome),
                grounds(words, result.id, standing, numbered(words)),
            )
            yield Paragraph(lead("Standing", "It is ", *outcome, ". ", *why))
    facts: list[Text] = []
    if about.corrects:
        facts.append(("A corrected form of ", *words.ref(about.corrects), ", not printed in the paper"))
    elif about.kind == "aside":
        facts.append(("Not a statement of the paper",))
    if corrected := consequences.corrections(result.id, results):
        facts.append(("Corrected in ", *words.refs(corrected)))
    if about.repeats:
        facts.append(("The same fault as ", *words.ref(about.repeats)))
    if about.rests_on:
        facts.append(("Rests on ", *words.refs(about.rests_on)))
    if trusts := result.verdict.trusts:
        facts.append(("Checked by " + " and ".join(_TRUSTS.get(name, name) for name in trusts),))
    if words.place(result.entry) != result.id:
        facts.append(("Id ", Styled("code", (result.id,))))
    if facts:
        yield Paragraph((Styled("quiet", (*joined(facts, ". "), ".")),), small=True, trails=True)
