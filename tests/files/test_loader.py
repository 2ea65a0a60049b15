import pytest

from symrep.files.derivation import Claim, DefinitionEntry, TableEntry, Unchecked
from symrep.files.loader import load
from symrep.files.prose import Mention, Number
from symrep.formula.errors import InputError

HEAD = """
[symbols]
N = "integer >= 1"
b = "real > 0"
[define]
"Y(N)" = "Sum(b^k, (k, 1, N))"
[values.base]
b = 0.50
"""
CLAIM = '[[claim]]\nid = "one"\nstatement = "Y(N) > 0"\n'
TABLE = '[[table]]\nid = "t"\nvalues = "base"\ncolumns = ["N", "Y(N)"]\nrows = [[1, 0.5], [2, 0.75]]\n'
FINDING = '[[finding]]\nclass = "slip"\n'


def test_entries_keep_the_order_of_the_file(write):
    others = '[[definition]]\nnames = ["Y"]\n' + TABLE + '[[unchecked]]\nreason = "prose"\n'
    entries = load(write("f.toml", HEAD + CLAIM + others + CLAIM.replace("one", "two"))).entries
    assert [type(entry) for entry in entries] == [Claim, DefinitionEntry, TableEntry, Unchecked, Claim]


def test_a_claim_has_the_files_assumptions_and_its_own(write):
    (claim,) = load(write("f.toml", 'assume = ["b <= 1"]' + HEAD + CLAIM + 'assume = "N >= 2"')).claims
    assert [str(x) for x in claim.problem.assumptions] == ["b <= 1", "N >= 2"]
    assert claim.expect == "proved"


def test_later_values_win(write):
    table = TABLE.replace('"base"', '["base", { b = "1/3" }]')
    assert [(str(k), str(v)) for k, v in load(write("f.toml", HEAD + table)).tables[0].values] == [
        ("b", "1/3")
    ]


def test_prose_holds_formulas_and_placeholders(write):
    note = "note = '`Y(2)` is {{value Y(2); base; 3 digits}}, {{verdict one}}; `a b` and x^{{2 n}} stay.'"
    formula, _, number, _, mention, *rest = load(write("f.toml", HEAD + CLAIM + note)).claims[0].about.note
    assert str(formula) == "Y(2)" and mention == Mention("verdict", "one")
    assert isinstance(number, Number) and number.digits == 3
    assert "".join(rest) == "; a b and x^{{2 n}} stay."


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("format = 2\nnew = 1" + HEAD, ["format 2", "format 1"]),
        ("# nothing\n", ["empty"]),
        ("titel = 'x'" + HEAD, ["unknown key 'titel'", "did you mean 'title'"]),
        (HEAD + CLAIM.replace("statement", "statment"), ["claim 'one'", "did you mean 'statement'"]),
        (HEAD + CLAIM + "zzz = 1", ["claim 'one'", "unknown key 'zzz'", "statement"]),
        (HEAD + TABLE + "titel = 'x'", ["table 't'", "did you mean 'title'"]),
        (HEAD + CLAIM + "expect = 'proven'", ["claim 'one'", "expect", "did you mean 'proved'"]),
        (HEAD + '[[claim]]\nstatement = "b > 0"', ["claim 1", "'id' is missing"]),
        (HEAD + '[claim]\nid = "x"', ["[[claim]]"]),
        (HEAD + CLAIM + "assume = [true]", ["claim 'one'", "assume", "text in quotes"]),
        (HEAD + CLAIM + CLAIM, ["claim 'one'", "duplicate id"]),
        (HEAD + CLAIM + TABLE.replace('"t"', '"one"'), ["table 'one'", "duplicate id"]),
        (HEAD + CLAIM.replace("> 0", "> * 0"), ["claim 'one'", "column 8", "Y(N) > * 0\n           ^"]),
        (HEAD + CLAIM.replace("> 0", "> c"), ["claim 'one'", "'c' is not declared", "column 8"]),
        (HEAD + CLAIM + "assume = ['c > 0']", ["claim 'one'", "assume", "'c' is not declared"]),
        (HEAD.replace("b^k", "Y(k)"), ["definition 'Y'", "circular"]),
        (HEAD.replace("b^k", "b^"), ["definition 'Y(N)'", "column"]),
        (HEAD.replace("b = 0.50", "c = 1"), ["[values.base]", "'c' is not a declared symbol"]),
        (HEAD + TABLE.replace("base", "bass"), ["table 't'", "did you mean 'base'"]),
        (HEAD + CLAIM + "rests_on = ['onee']", ["rests_on", "did you mean 'one'"]),
        (HEAD + CLAIM + "rests_on = ['one']", ["circle"]),
        (HEAD + CLAIM + "corrects = 'one'", ["circle"]),
        (HEAD + CLAIM + "note = '{{verdct one}}'", ["note", "did you mean 'verdict'"]),
        (HEAD + CLAIM + "note = '{{cells one}}'", ["[[table]] is needed"]),
        (HEAD + CLAIM + "note = '{{value Y(N); base}}'", ["no value is given for N"]),
        (HEAD + CLAIM + FINDING + "text = 'x'\nrefuted = ['two']", ["finding 1", "refuted", "'two'"]),
        (HEAD + "[[definition]]\nnames = ['Z']", ["definition 1", "'Z' is not under [define]"]),
        (HEAD + "[[example]]\nid = 'e'\nas_printed = 'b > 0'", ["example 'e'", "first(CONDITION, N)"]),
        (HEAD + "[[figure]]\nid = 'f'\nx = 'N'", ["figure 'f'", "needs a 'table'"]),
        (HEAD + TABLE + "[[figure]]\nid = 'f'\nx = 'b'\ntable = 't'", ["no input column 'b'"]),
        (HEAD + "[model]\npolcy = 'N'", ["model", "did you mean 'policy'"]),
        (HEAD + "[model.working]\nmaen = 'b'", ["model: working", "did you mean 'mean'"]),
        ("format = 1\n[symbols", ["TOML", "line 2"]),
    ],
)
def test_a_fault_is_named_with_its_place(write, text, expected):
    path = write("paper.toml", text)
    with pytest.raises(InputError) as error:
        load(path)
    assert str(error.value).startswith(f"{path}: ")
    for part in expected:
        assert part in str(error.value)


def test_only_a_claim_that_speaks_of_the_model_sees_its_definitions(write):
    model = "[model]\npolicy = 'N'\nreplacement_cost = '1'\nworking.mean = 'b'\nrepair.mean = 'b'\n"
    claims = CLAIM + CLAIM.replace("one", "two").replace("Y(", "C_model(")
    plain, modelled = (claim.problem.theory for claim in load(write("f.toml", HEAD + claims + model)).claims)
    assert set(plain.definitions) == {"Y"} and {"Y", "C_model"} <= set(modelled.definitions)
