import pickle
import re
from dataclasses import replace
from xml.etree import ElementTree

import symrep

LET = ["N: integer >= 1", "a: real > 0"]


def words(result):
    """The text outside the formulas, and the number of formulas. The markup must be well formed."""
    html = result._repr_html_()
    formulas = len(list(ElementTree.fromstring(html).iter("math")))
    return " ".join(re.sub(r"<math.*?</math>|<[^>]*>", " ", html).split()), formulas


def test_a_result_shows_its_statement_with_its_proof_or_counterexample():
    proved = symrep.prove("G(N) >= N", let=LET, assume="a >= 1", define="G(N) = Sum(a^k, (k, 1, N))")
    text, formulas = words(proved)
    assert re.match(r"claim: proved \(trusts kernel\) Assuming : where Proof", text) and formulas > 3
    assert "&#x02211;" in proved._repr_html_()
    assert isinstance(proved, symrep.Result) and pickle.loads(pickle.dumps(proved)).status == "proved"
    assert re.match(r"claim: refuted .* Counterexample", words(symrep.prove("a^N >= a", let=LET))[0])
    assert "breaks is step 2" in words(symrep.prove("a + a = 2*a = a^2", let=LET))[0]


def test_a_files_results_display_and_its_text_stays_text(tmp_path):
    (tmp_path / "paper.toml").write_text("""
        symbols = { N = "integer >= 1" }
        claim = [{ id = "square", statement = "N^2 >= N" }]
        [[table]]
        id = "squares"
        columns = ["N", "N^2"]
        rows = [["2", "4"], ["3", "10"]]
    """)
    claim, table = sorted(symrep.check(tmp_path / "paper.toml"), key=lambda x: x.id)
    assert "Proof" in words(claim)[0]
    assert "N^2 at N = 3: printed 10, recomputed 9" in words(table)[0]
    marked = replace(claim, entry=replace(claim.entry, id="<b>$N$</b>"))
    assert words(marked)[0].startswith("&lt;b&gt;$N$&lt;/b&gt;") and "tex2jax_ignore" in marked._repr_html_()
