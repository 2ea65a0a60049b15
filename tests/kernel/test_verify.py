import json
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

from symrep.formula import tree as t
from symrep.formula.errors import InputError
from symrep.kernel.certificate import dumps, loads
from symrep.kernel.proof import Certificate, Refused, Step
from symrep.kernel.verify import NeedsSolver, verify
from symrep.prover.decide import decide

SAVED = sorted(Path(__file__).with_name("certificates").glob("*.json"))
TRUE_AND_FALSE = [
    ("Sum(a^k, (k, 1, N)) = a^(N+1)*Sum(a^(-k), (k, 1, N))", [], "N+1", "N"),
    ("(1 + x)^N >= 1 + N*x", ["x >= -1"], ">= 1 + N", "> 1 + N"),
    ("Limit(a^N/(1 + a^N), N, oo) = 1", ["a > 1"], "= 1", "= 0"),
    ("Sum(u(k), (k, 1, N)) >= N*u(N)", ["nonincreasing(u(k), k)"], "u(N)", "u(1)"),
]


def tampered(step):
    """Each proof that differs from `step` by one part cut short."""
    if step.rule != "obvious":
        yield Step("obvious")
    if step.then:
        yield replace(step, then=step.then[:-1])
    for place, part in enumerate(step.then):
        for changed in tampered(part):
            yield replace(step, then=(*step.then[:place], changed, *step.then[place + 1 :]))


@pytest.mark.parametrize(("statement", "assume", "right", "wrong"), TRUE_AND_FALSE)
def test_a_tampered_proof_is_refused(theory, statement, assume, right, wrong):
    certificate = decide(theory.problem(statement, assume), 60).certificate
    assert verify(certificate).status == "proved"
    forgeries = [replace(certificate, problem=theory.problem(statement.replace(right, wrong), assume))]
    forgeries += [replace(certificate, problem=theory.problem(statement))] * bool(assume)
    forgeries += [replace(certificate, status=status) for status in ("vacuous", "refuted", "undecided")]
    forgeries += [replace(certificate, proof=proof) for proof in tampered(certificate.proof)]
    for forgery in forgeries:
        with pytest.raises(Refused):
            verify(forgery)


def test_a_conditional_proof_does_not_earn_proved(theory):
    certificate = decide(theory.problem("x/x = 1")).certificate
    assert [str(x) for x in verify(certificate).conditions] == ["x != 0"]
    with pytest.raises(Refused):
        verify(replace(certificate, status="proved"))


@pytest.mark.parametrize(
    ("statement", "assume", "point"),
    [
        ("a > 1", [], {"a": "2"}),
        ("a > 0", [], {"a": "-1"}),
        ("x > 0", ["x > 1"], {"x": "0"}),
        ("1/x > 1/x - 1", [], {"x": "0"}),
        ("(N - 1)*(N - 2) >= 0", [], {"N": "3/2"}),
        ("u(1) > 0", [], {"u(k)": "-1"}),
        ("u(1) > 0", [], {}),
        ("x = x + y", ["y = 0"], {"x": "x", "y": "1"}),
        ("u(2) <= u(1)", ["nonincreasing(u(k), k)"], {"u(k)": "k"}),
        ("f(20) <= f(1)", ["nonincreasing(f(k), k)"], {"f(k)": "Max(k, 15)"}),
    ],
)
def test_a_point_that_is_no_counterexample_is_refused(theory, read, statement, assume, point):
    values = tuple((read(name), read(value)) for name, value in point.items())
    for rule in ("obvious", "evaluate"):
        with pytest.raises(Refused):
            verify(Certificate(theory.problem(statement, assume), "refuted", Step(rule), values))


def test_the_solvers_word_is_never_taken_silently(theory):
    forged = Certificate(theory.problem("x > 0"), "proved", Step("solver"))
    with pytest.raises(NeedsSolver):
        verify(forged)
    with pytest.raises(Refused):
        verify(forged, solver=lambda goal: False)


@pytest.mark.parametrize("path", SAVED, ids=lambda path: path.stem)
def test_a_certificate_of_format_1_still_replays(path):
    certificate, _ = loads(path.read_text(encoding="utf-8"))
    assert verify(certificate).status == json.loads(path.read_text(encoding="utf-8"))["verdict"]


def test_replay_loads_no_search_and_no_solver():
    script = (
        "import sys, pathlib; from symrep.kernel import certificate, verify;"
        "verify.verify(certificate.loads(pathlib.Path(sys.argv[1]).read_text())[0]);"
        "sys.exit(any(name in sys.modules for name in ('z3', 'sympy', 'symrep.prover')))"
    )
    assert subprocess.run([sys.executable, "-c", script, SAVED[0]], check=False).returncode == 0


@pytest.mark.parametrize(
    "damage",
    [
        {"format": 2},
        {"kind": "x"},
        {"steps": []},
        {"steps": [["have", [99], 0]]},
        {"verdict": "true"},
        {"terms": 3},
    ],
)
def test_a_damaged_certificate_is_bad_input(theory, damage):
    text = dumps(
        Certificate(theory.problem("a > 0"), "proved", Step("rewrite", (t.ONE,), (Step("obvious"),)))
    )
    with pytest.raises(InputError):
        loads(json.dumps(json.loads(text) | damage))


def test_a_deep_proof_is_read_and_replayed():
    steps = [["have", [0], 2], ["obvious", [], 0]] * 2000 + [["obvious", [], 0]]
    data = json.loads(SAVED[0].read_text(encoding="utf-8"))
    data |= {"verdict": "proved", "statement": "0 = 0", "assume": [], "point": {}, "terms": ["1 > 0"]}
    assert verify(loads(json.dumps(data | {"steps": steps}))[0]).status == "proved"


def test_a_statement_that_is_never_defined_is_not_conditional(theory, read):
    proof = Step("contradiction", (read("sqrt(4) - 2 = 0"),), (Step("evaluate"), Step("obvious")))
    with pytest.raises(Refused, match="no allowed point"):
        verify(Certificate(theory.problem("1/(sqrt(4) - 2) = 17"), "conditional", proof))
