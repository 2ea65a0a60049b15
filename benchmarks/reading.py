"""How many of the displays in a folder of papers are read, beside SymPy's `parse_latex`.

    python benchmarks/reading.py FOLDER [--list]

Which displays count is decided here by patterns and by counting brackets, without either reader.
symrep reads each display whole, with declarations guessed from those that count, as `symrep draft` does.
SymPy's default parser needs the package antlr4-python3-runtime 4.11; without it only its Lark parser is run.
"""

import argparse
import re
import warnings
from collections import Counter
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path

from sympy.parsing.latex import parse_latex

from symrep.documents.paper import read_paper
from symrep.documents.passages import cut
from symrep.documents.reading import Reading, heads_of
from symrep.documents.vocabulary import guess
from symrep.formula.errors import InputError
from symrep.formula.tex.lexer import lex

NOT_ALGEBRA = re.compile(
    r"(?<![A-Za-z\\_])(?:[EP]\s*(?:\\left)?(?:[(\[]|\\\{)|E\s*[A-Za-z]_)|"  # expectations and probabilities
    r"\\[lc]?dots|\.\.|"
    r"\\text\{(?!\s*(?:and|or|if|for)\s*\})|"
    r"\\[lg]eq?_|\\chi_|\bI_|"  # stochastic orders and indicators
    r"\\begin\{cases\}"
)
LAYOUT = re.compile(
    r"\\(?:begin|end)\{(?:aligned|split)\}|\\tag\{[^{}]*\}|\\quad\s*\([0-9.]+\)|\\(?:left|right)\.|\\q?quad|\\\\|&"
)
PAIRS = {")": "(", "]": "[", "}": "{", r"\}": r"\{", r"\end": r"\begin"}


def intact(latex):
    """Whether every bracket, brace and environment is closed by its own kind."""
    stack = []
    for token in re.findall(r"\\\\|\\begin|\\end|\\?[{}]|[][()]", latex):
        if token in PAIRS.values():
            stack.append(token)
        elif token in PAIRS and (not stack or stack.pop() != PAIRS[token]):
            return False
    return not stack


def alone(latex):
    """A display that continues the one before it, without its leading equals sign."""
    return re.sub(r"^(\s*(?:\\begin\{\w+\})?[\s&]*)=", r"\1", latex)


def sympy_reads(latex, **options):
    """SymPy is given the display without its layout, number and final punctuation."""
    with warnings.catch_warnings(action="ignore"), suppress(Exception):
        parse_latex(LAYOUT.sub(" ", latex).strip(" \n.,;"), **options)
        return True
    return False


def declared(paper, displays):
    """A reader with the declarations that the displays, and the definitions in the text, suggest."""
    cuts = [passage for math in displays for passage in cut(math)]
    inline = [passage for math in paper.formulas if not math.displayed for passage in cut(math)]
    rows = [side.atoms for passage in cuts for side in passage.sides]
    words = guess(rows, heads_of(cuts), heads_of(inline))
    return Reading(paper, cuts, inline, words, words.scope(rows))


def measure(path, listing):
    paper = read_paper(path)
    displays = [math for math in paper.formulas if math.displayed]
    algebraic = [math for math in displays if not NOT_ALGEBRA.search(math.latex)]
    counted = [math for math in algebraic if intact(math.latex)]
    reading = declared(paper, counted)
    tally = Counter(displays=len(displays), algebraic=len(algebraic), intact=len(counted))
    for math in counted:
        latex = alone(math.latex)
        try:
            reading.formula(lex(latex)[0])
            tally["symrep"] += 1
        except InputError as error:
            if listing:
                print(f"{path.name}, {paper.place(math.start)}: {error.message}")
        tally["Lark"] += sympy_reads(latex, backend="lark")
        if find_spec("antlr4"):
            whole = sympy_reads(latex, strict=True)
            tally["ANTLR"] += whole
            tally["ANTLR, cut short"] += not whole and sympy_reads(latex)
    return tally


def main():
    parser = argparse.ArgumentParser(description=__doc__.split("\n")[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--list", action="store_true", help="list the displays that symrep refuses")
    options = parser.parse_args()
    paths = sorted(path for path in options.folder.glob("*") if path.suffix in (".md", ".tex"))
    rows = {path.stem: measure(path, options.list) for path in paths}
    total = rows["all"] = sum(rows.values(), Counter())
    if not total["intact"]:
        parser.error("the folder has no .md or .tex file with an algebraic display")
    readers = ["symrep", "Lark", *(["ANTLR", "ANTLR, cut short"] if find_spec("antlr4") else [])]
    columns = ["displays", "algebraic", "intact", *readers]
    print(f"{'':30}", *(f"{column:>10}" for column in columns))
    for name, tally in rows.items():
        print(f"{name[:30]:30}", *(f"{tally[column]:10}" for column in columns))
    print(f"{'share of the intact':63}", *(f"{total[reader] / total['intact']:10.1%}" for reader in readers))


if __name__ == "__main__":
    main()
