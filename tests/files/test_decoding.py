import codecs

import pytest

from symrep.files.decoding import parse_toml, read_text
from symrep.files.spreadsheets import parse_rows, spreadsheet_safe
from symrep.formula.errors import InputError

TEXT = 'title = "Pérez-Ocón, µ"\nnote = """two\nlines"""\n'
SAVED = {
    "UTF-8": TEXT.encode(),
    "a byte-order mark": codecs.BOM_UTF8 + TEXT.encode(),
    "UTF-16": TEXT.encode("utf-16"),
    "UTF-16, big-endian": codecs.BOM_UTF16_BE + TEXT.encode("utf-16-be"),
    "UTF-16 without a mark": TEXT.encode("utf-16-le"),
    "UTF-32": TEXT.encode("utf-32"),
    "Windows-1252 and CRLF": TEXT.replace("\n", "\r\n").encode("cp1252"),
    "CR": TEXT.replace("\n", "\r").encode(),
    "decomposed accents": TEXT.replace("é", "e\u0301").encode(),
    "no-break spaces": TEXT.replace(" = ", "\u00a0=\u00a0").encode(),
}


@pytest.mark.parametrize("form", SAVED)
def test_every_saved_form_gives_the_clean_result(form, tmp_path):
    (tmp_path / "a.toml").write_bytes(SAVED[form])
    assert parse_toml(read_text(tmp_path / "a.toml")) == {"title": "Pérez-Ocón, µ", "note": "two\nlines"}


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ("λ\n".encode() + b"caf\xe9", "line 2: byte 0xE9 is not UTF-8"),
        (b"%PDF-1.5", "PDF"),
        (b"PK\x03\x04", "xlsx"),
        (b"abcdefgh\0", "not a text file"),
        (b"x" * 101, "limit"),
    ],
)
def test_a_file_that_is_not_text_is_named_for_what_it_is(data, message, tmp_path):
    (tmp_path / "a").write_bytes(data)
    with pytest.raises(InputError, match=message):
        read_text(tmp_path / "a", limit=100)


def test_unquoted_numbers_keep_their_digits():
    data = parse_toml("λ = 0.10\nrows = [[2, 10.50, 1e-3, −1_000.0, inf, 0.12345678901234567890123]]")
    assert data == {
        "λ": "0.10",
        "rows": [["2", "10.50", "1e-3", "-1000.0", "oo", "0.12345678901234567890123"]],
    }


@pytest.mark.parametrize(
    "latex", [r"$\frac{a}{b}$", r"\beta", r"$a \times \nu$", r"\tau", r"$\lambda$", r"$a\,b$"]
)
@pytest.mark.parametrize("quotes", ['"', '"""'])
def test_a_backslash_in_double_quotes_gets_the_advice(latex, quotes):
    text = f"a = 1\nb = {quotes}{latex}{quotes}"
    with pytest.raises(InputError, match="single quotes") as caught:
        parse_toml(text)
    assert caught.value.position == text.index("\\")


def test_real_escapes_and_single_quotes_are_left_alone():
    text = r"""a = "$\\frac{1}{2}$ \"x\"\nthen \u03bb" # "\beta"
b = '$\beta "$'"""
    assert parse_toml(text) == {"a": '$\\frac{1}{2}$ "x"\nthen λ', "b": r'$\beta "$'}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a = “real”", "straight quotes"),
        ("C(N) = '1'", "needs quotes"),
        ("a = '$R' + 1$'", "three of them"),
        ("a = 0,95", "decimal point"),
        ("a = real", "go in quotes"),
        ("a = 1\na = 2", "twice"),
        ("a = " + "[" * 5000, "nested too deeply"),
        ("a = " + "1" * 5000, "digits"),
    ],
    ids=lambda value: value[:12],
)
def test_a_slip_in_toml_gets_its_cause(text, message):
    with pytest.raises(InputError, match=message):
        parse_toml(text)


TABLES = {
    "plain": "N,C(N)\n1,-10.50\n2,1234.125\n",
    "no header": "1,-10.50\n2,1234.125",
    "semicolons and decimal commas": "N;C(N)\n1;-10,50\n2;1.234,125\n",
    "quoted decimal commas": 'N,C(N)\n1,"-10,50"\n2,"1234,125"\n',
    "quoted thousands": 'N,C(N)\n1,-10.50\n2,"1,234.125"\n',
    "tabs and spaced thousands": "N\tC(N)\n1\t−10,50\n2\t1\u202f234,125\n",
    "spaces": "N   C(N)\n1  -10.50\n2  1234.125\n",
    "a title and empty rows": "Table 1, costs, 2020\n\nN,C(N)\n,\n1,-10.50\n\n2,1234.125\n,\n",
    "a year as title": "2020\nN,C(N)\n1,-10.50\n2,1234.125\n",
    "a separator line": "sep=;\nN;C(N)\n1;-10,50\n2;1234,125\n",
    "margins": ",N,C(N),\n, 1 , -10.50 ,\n,2,1234.125,\n",
    "another order": "C(N),N\n-10.50,1\n1234.125,2\n",
    "an extra column": "N,note,C(N)\n1,first,-10.50\n2,,1234.125\n",
    "a repeated header": "N,C(N)\n1,-10.50\nN,C(N)\n2,1234.125\n",
    "Markdown": "| N | C(N) |\n|---|---|\n| 1 | -10.50 |\n| 2 | 1234.125 |\n",
}


@pytest.mark.parametrize("form", TABLES)
def test_every_form_of_a_table_gives_the_clean_rows(form):
    assert parse_rows(TABLES[form], ["N", "C(N)"]) == [["1", "-10.50"], ["2", "1234.125"]]


def test_a_damaged_first_row_is_not_taken_for_a_header():
    assert parse_rows("1,1O.5\n2,3.5\n", ["N", "C(N)"]) == [["1", "1O.5"], ["2", "3.5"]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1;1,234\n2;2,345", "line 1: '1,234' is ambiguous"),
        ("1;1.234\n2;2.345", "line 1: '1.234' is ambiguous"),
        ("1;1,5\n2;2.5", "line 2 has '2.5' with a decimal point, but line 1"),
        ("N,C(N)\n1,10,50\n2,3,25", "line 2 has 3 cells.*semicolons"),
        ("1,2.5\n2\n3,4.5", "line 2 has 1 cell,"),
        ("1,2.5\n2,1.2.3", "line 2: '1.2.3' is not a number"),
        ("cost,N\n2.5,1", "'N' is column 2 here"),
        ("N,C(N)\n", "no rows"),
    ],
)
def test_an_ambiguous_table_is_refused_with_the_cause(text, message):
    with pytest.raises(InputError, match=message):
        parse_rows(text, ["N", "C(N)"])


def test_text_cannot_become_a_spreadsheet_formula():
    cells = ["=1+1", "-a*r", "+x", "@SUM(A1)", " =x", "-41.3786", "1e-6", "C(N)"]
    assert [spreadsheet_safe(cell) for cell in cells] == ["'" + cell for cell in cells[:5]] + cells[5:]
