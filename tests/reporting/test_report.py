import re
from html import unescape
from pathlib import Path

import pytest

from symrep.api.reports import report
from symrep.reporting.pdf import compile_pdf

PAPER = Path(__file__).with_name("paper.toml")


@pytest.fixture(scope="module")
def reports(tmp_path_factory):
    folder = tmp_path_factory.mktemp("reports")
    (folder / "index.toml").write_text("title = 'Nothing yet'")
    return report(PAPER, folder / "index.toml", output=folder / "out", pdf=False)


@pytest.fixture(scope="module")
def page(reports):
    return reports[0].html.read_text(encoding="utf-8")


def words(html):
    return " ".join(unescape(re.sub(r"<[^>]*>", "", re.sub(r"</(td|th|p|li|div)>", " ", html))).split())


def part(html, anchor):
    return html.split(f'id="{anchor}"')[1].split("<h2")[0]


def test_placeholders_are_filled_from_the_run(page):
    assert "The least cost is 8.5" in words(page)
    assert "(3) is refuted, and Lemma 1 is true, with a slip in the proof." in words(page)
    assert "9 of 10 cells agree; 8.530 should be 8.500. The optimum is 4, not 5 or 3." in words(page)


def test_findings_come_in_order_of_consequence_and_need_their_evidence(page):
    order = ["change a result", "cells agree", "Lemma 2 does not hold", "Slips", "(3) is refuted", "Other"]
    order += [
        "(4) does not hold as printed, from step 2",
        "Not established",
        "Lemma 1 is wrong",
        "proved, not refuted",
    ]
    places = [words(part(page, "findings")).index(phrase) for phrase in order]
    assert places == sorted(places)


def test_theorems_and_examples_are_tabulated(page):
    assert re.search("Lemma 1 true, with a slip.*Lemma 2 false as printed", words(part(page, "theorems")))
    assert re.search("E1 Section 3 5 3 4", words(part(page, "examples")))


def test_a_chain_is_marked_and_its_repair_coloured(page):
    chain = part(page, "C3").split('class="entry"')[0]
    assert re.findall(r"(\d): (proved|refuted)", words(chain)) == [
        ("1", "proved"),
        ("2", "refuted"),
        ("3", "proved"),
    ]
    assert "Repair of step 2" in words(chain) and 'class="changed"' in chain


def test_differing_digits_are_marked(page):
    assert '8.5<span class="wrong">30</span>' in page and '8.66<span class="near">6</span>' in page


def test_the_ledger_ends_the_report_and_lists_every_entry(page):
    ledger = words(page.split("<h2")[-1])
    assert " ".join(re.findall(r"\b[UDCTEF]\d\b", ledger)) == "U1 D1 C1 C2 C3 C4 C5 T1 E1 F1"
    assert "Taken as given. not checked" in ledger


def test_the_html_needs_no_network_and_its_links_lead_somewhere(page):
    assert "<b>" not in page and "<script" not in page and "://" not in page
    assert page.count('src="data:image/svg+xml') == page.count("src=") == 1
    assert set(re.findall('href="#([^"]*)"', page)) <= set(re.findall(' id="([^"]*)"', page))


def test_the_index_compares_models_and_overwrites_no_report(reports):
    assert reports[1].html.name == "index-2.html"
    index = reports[0].index.read_text(encoding="utf-8")
    assert "Repair times geometric, with ratio b" in words(index)
    for link in re.findall('href="([^"#]+)', index):
        assert reports[0].index.with_name(link).exists()


def test_the_latex_compiles_as_written_with_nothing_off_the_page(tex, reports):
    figures = {path.name: path.read_bytes() for path in reports[0].tex.parent.glob("*.pdf")}
    for each in reports:
        for path in (each.tex, each.tex.with_stem(each.tex.stem + "-proofs")):
            compiled = compile_pdf(path.read_text(), figures)
            assert compiled.pdf and "Overfull" not in compiled.log


def test_the_page_folds_its_proofs(page):
    assert page.count("<details><summary>Proof") == page.count("</details>") > 0


SLIP = """
[symbols]
a = "real > 0"
[values.example]
a = "1.08"
[meanings]
a = "the ratio"
[[claim]]
id = "square"
statement = "(a + 1)^2 = a^2 + 3*a + 1"
[[claim]]
id = "fixed"
corrects = "square"
statement = "(a + 1)^2 = a^2 + 2*a + 1"
"""


def test_a_fault_has_the_examples_values_and_its_correction_marked(write, tmp_path):
    (made,) = report(write("slip.toml", SLIP), output=tmp_path, pdf=False)
    found = part(made.html.read_text(encoding="utf-8"), "findings")
    assert "Take a=1.08" in words(found) and found.count('class="changed"') == 1
    assert "the ratio" in made.tex.read_text()


def test_expect_and_the_files_place_change_nothing(reports, write, tmp_path):
    copy = write("paper.toml", PAPER.read_text().replace('expect = "refuted"', 'expect = "vacuous"'))
    (again,) = report(copy, output=tmp_path, pdf=False)
    assert again.tex.read_text() == reports[0].tex.read_text()
    assert again.index is None
