"""The bundled audits: what they cover, what they find, and that reports/ is what they make."""

import re
from pathlib import Path

import pytest

from symrep.api.reports import report
from symrep.files.loader import load
from symrep.files.paths import bundled, resolve_one
from symrep.reporting.pdf import compile_pdf

ROOT = Path(__file__).parents[1]
REPORTS = ROOT / "reports"

#: The number of cells in each table of the papers.
CELLS = {
    "govindaraju-rizwan-thangaraj": {"table-1": 55, "table-2-policy-n": 12, "table-2-policy-t-n": 6},
    "sutha-sridhar": {"table-cost": 18, "table-auxiliary": 18},
    "zhang-wang": {"table-1": 40, "table-2-working": 22, "table-2-repair": 22},
}

#: Numbers that the reports must quote, each computed apart from symrep.
QUOTED = {
    "govindaraju-rizwan-thangaraj": ["1.0508", "531.5666", "403.93", "1.0735709776482611642"],
    "sutha-sridhar": ["0.997505", "1.02632"],
    "zhang-wang": ["41.0869", "41.7502", "1.0865"],
}


SHORT = ("rizwan-mathan", "sutha-sridhar")


@pytest.mark.parametrize(
    "name", [pytest.param(x, marks=[pytest.mark.long] * (x not in SHORT)) for x in bundled()]
)
def test_the_audit_gives_the_expected_verdicts_and_the_committed_report(name, tmp_path):
    # The time limit is generous, so that a slow machine makes the same report.
    (made,) = report(name, output=tmp_path, pdf=False, timeout=60)
    results = {result.id: result for result in made.results}
    assert {id: x.status for id, x in results.items() if not x.as_expected} == {}
    assert 20 * sum(x.status == "undecided" for x in results.values()) <= len(results)
    assert {id: len(results[id].table.cells) for id in CELLS.get(name, {})} == CELLS.get(name, {})

    texts = {
        file: (tmp_path / file).read_text(encoding="utf-8") for file in (f"{name}.tex", f"{name}-proofs.tex")
    }
    whole = "".join(texts.values())
    assert "Not established in this run" not in whole and "{[}not computed" not in whole
    assert "Other divergences" not in whole
    assert [number for number in QUOTED.get(name, []) if number not in whole] == []
    for file, text in texts.items():
        committed = (REPORTS / file).read_text(encoding="utf-8")
        assert text.splitlines() == committed.splitlines(), "stale: run `symrep report --timeout 60`"


@pytest.mark.parametrize("name", bundled())
def test_the_audit_keeps_the_acceptance_claims(name):
    def expected(path):
        return {entry.id: entry.expect for entry in load(path).checked}

    accepted = expected(ROOT / "tests" / "acceptance" / f"{name}.toml")
    assert accepted.items() <= expected(resolve_one(name)).items()


@pytest.mark.parametrize("name", bundled())
def test_the_committed_report_compiles_with_nothing_off_the_page(tex, name):
    figures = {path.name: path.read_bytes() for path in REPORTS.glob(f"{name}-*.pdf")}
    for stem, most in ((name, 8), (f"{name}-proofs", 99)):
        compiled = compile_pdf((REPORTS / f"{stem}.tex").read_text(encoding="utf-8"), figures)
        assert compiled.pdf and "Overfull" not in compiled.log
        assert int(re.search(r"\((\d+)\s+pages?", compiled.log)[1]) <= most
        assert (REPORTS / f"{stem}.pdf").read_bytes().startswith(b"%PDF")
