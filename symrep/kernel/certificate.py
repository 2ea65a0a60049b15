"""Certificates as versioned JSON. Formulas are text, so what a reader sees is what is replayed."""

from __future__ import annotations

import json
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, get_args

from symrep.formula.errors import InputError
from symrep.formula.parse import FORMS, parse
from symrep.formula.text import to_text
from symrep.formula.theory import Problem, Theory
from symrep.formula.tree import Call, Const, Expr, Moment, Node, Prop, walk
from symrep.kernel.migration import migrated
from symrep.kernel.proof import Certificate, Status, Step

KIND, FORMAT = "symrep certificate", 1


def dumps(certificate: Certificate, about: Mapping[str, str] | None = None) -> str:
    """The JSON text. `about` labels it, say with a file and an id, and plays no part in the replay.

    Steps are listed parents first, each as its rule, its arguments' places in `terms`, and the number of
    goals that it leaves.
    """
    problem = certificate.problem
    terms: dict[Node, int] = {}
    steps, todo = [], [certificate.proof]
    while todo:
        step = todo.pop()
        steps.append([step.rule, [terms.setdefault(arg, len(terms)) for arg in step.args], len(step.then)])
        todo += reversed(step.then)
    theory = problem.theory.used_by(problem.statement, *problem.assumptions, *terms)

    def claimed(claim: Prop) -> str:
        """A built-in that came from SymPy or LaTeX may have the name of something declared."""
        hidden = any(isinstance(x, Call | Const) and x.name in theory.scope for x in walk(claim))
        hidden |= any(name in theory.scope for name in FORMS)
        hidden |= any(isinstance(x, Moment) and x.kind in theory.scope for x in walk(claim))
        return to_text(claim, theory.scope if hidden else None)

    head = {
        "kind": KIND,
        "format": FORMAT,
        "kernel": certificate.kernel,
        "about": dict(about or {}),
        "verdict": certificate.status,
        "statement": claimed(problem.statement),
        "assume": list(map(claimed, problem.assumptions)),
        **theory.tables(),
        "point": {str(unknown): to_text(value, theory.scope) for unknown, value in certificate.point},
        "terms": [to_text(term, theory.scope) for term in terms],
    }
    lines = ",\n".join(f"  {json.dumps(step)}" for step in steps)
    return f'{json.dumps(head, indent=1)[:-2]},\n "steps": [\n{lines}\n ]\n}}\n'


def loads(text: str) -> tuple[Certificate, dict[str, str]]:
    """A certificate, not yet verified, and its `about`. Raises `InputError` if it is malformed."""
    try:
        data = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"not a certificate: {error}") from None
    if not isinstance(data, dict) or data.get("kind") != KIND:
        raise InputError("not a symrep certificate")
    if data.get("format") != FORMAT:
        raise InputError(f"this release reads certificates of format {FORMAT}, not {data.get('format')}")
    try:
        return _certificate(data), {str(key): str(value) for key, value in data.get("about", {}).items()}
    except InputError:
        raise
    except (KeyError, IndexError, TypeError, ValueError, AttributeError, OverflowError) as error:
        raise InputError(f"the certificate is damaged ({type(error).__name__}: {error})") from None


def _certificate(data: dict[str, Any]) -> Certificate:
    theory = Theory().declare(data["symbols"], data["functions"], data["define"], data.get("random"))
    inside = replace(theory.scope, in_proof=True)

    def read(text: str, kind: Any) -> Any:
        node = parse(text, inside if kind is not Prop else theory.scope)
        if not isinstance(node, kind):
            raise TypeError(text)
        return node

    if data["verdict"] not in get_args(Status):
        raise ValueError(data["verdict"])
    problem = Problem(theory, tuple(read(x, Prop) for x in data["assume"]), read(data["statement"], Prop))
    point = tuple((read(unknown, Expr), read(value, Expr)) for unknown, value in data["point"].items())
    terms = [read(term, Node) for term in data["terms"]]
    revision = int(data.get("kernel", 1))
    steps = [(str(rule), tuple(terms[i] for i in places), count) for rule, places, count in data["steps"]]
    built: list[Step] = []
    for rule, args, count in reversed(list(migrated(steps)) if revision == 1 else steps):
        built.append(Step(rule, args, tuple(built.pop() for _ in range(count))))
    (proof,) = built
    return Certificate(problem, data["verdict"], proof, point, revision)
