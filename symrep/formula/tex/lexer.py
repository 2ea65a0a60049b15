"""LaTeX to atoms. It needs no declarations, and drops only what carries no meaning."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace

from symrep.formula import limits
from symrep.formula.builtins import BUILT_IN
from symrep.formula.errors import suggestion
from symrep.formula.names import GREEK
from symrep.formula.pasted import RAISED_DOT
from symrep.formula.tex.atoms import CLOSING, Atom, Kind, Row, written
from symrep.formula.tex.layout import resolved, with_bars_paired
from symrep.formula.tex.source import Source


def _table(kind: Kind, spellings: dict[str, str]) -> dict[str, tuple[Kind, str]]:
    return {spelling: (kind, text) for text, listed in spellings.items() for spelling in listed.split()}


_RELATIONS = {
    "=": r"= == := \equiv \coloneqq \triangleq",
    "!=": r"\ne \neq \not=",
    "<": r"< \lt",
    ">": r"> \gt",
    "<=": r"<= \le \leq \leqslant \leqq",
    ">=": r">= \ge \geq \geqslant \geqq",
}
_CONNECTIVES = {
    "=>": r"=> \Rightarrow \Longrightarrow \implies",
    "<=>": r"<=> \Leftrightarrow \Longleftrightarrow \iff",
    "and": r"\land \wedge",
    "or": r"\lor \vee",
    "not": r"\neg \lnot",
    "for all": r"\forall",
    "for some": r"\exists",
    "to": r"\to \rightarrow \longrightarrow",
}
_MARKS = {
    ",": r", ; \atop",
    ":": r": \colon \mid",
    "!": "!",
    "|": r"| \vert",
    "dots": r"... \dots \ldots \cdots \dotsc \dotsb",
}
_SIMPLE = {
    **_table(Kind.RELATION, _RELATIONS),
    **_table(Kind.WORDS, _CONNECTIVES),
    **_table(Kind.MARK, _MARKS),
    **_table(Kind.SIGN, {"+": "+", "-": "-"}),
    **_table(Kind.TIMES, {"*": r"* \cdot \times \ast \star", "/": r"/ \div"}),
    **_table(Kind.BREAK, {"row": r"\\ \cr \newline", "column": "&", "gap": r"\quad \qquad"}),
    **{f"\\{name}": (Kind.OPERATOR, name) for name in ("sum", "prod", "int", "lim")},
    **{f"\\{name}": (Kind.NAME, name) for name in (*GREEK, "infty", "partial")},
}
_FUNCTIONS = [f"\\{word}" for word in BUILT_IN if word.islower() and word not in (*GREEK, "sqrt")]
_FRACTIONS = {f"\\{size}frac": "frac" for size in ("", "d", "t", "c", "nice", "s")}
_FRACTIONS |= {f"\\{size}binom": "binom" for size in ("", "d", "t")}
_INFIX = {r"\over": "frac", r"\choose": "binom"}
_ACCENTS = {r"\bar": "bar", r"\overline": "bar", r"\hat": "hat", r"\widehat": "hat"}
_ACCENTS |= {r"\tilde": "tilde", r"\widetilde": "tilde"}
_FONTS = {r"\mathcal": "cal", r"\mathscr": "scr", r"\mathbb": "bb", r"\cal": "cal"}
_FONTS |= dict.fromkeys((r"\mathbf", r"\boldsymbol", r"\bm", r"\bf"), "bf")
_WORDS = dict.fromkeys(
    (r"\mathrm", r"\mathsf", r"\text", r"\textrm", r"\textnormal", r"\mbox", r"\hbox"), "rm"
)
_WORDS |= {r"\mathit": "it", r"\textit": "it", r"\operatorname": "op"}
_PHRASES = re.compile(
    r"and|or|not|as|if|when|whenever|for|for (all|some)( integers| real)?|converges|diverges|is defined|"
    r"is (least|greatest) (only )?at|is ((strictly |non)?(in|de)creasing|convex|concave) in"
)
_SYNONYMS = {
    "iff": "<=>",
    "if and only if": "<=>",
    "implies": "=>",
    "for every": "for all",
    "for each": "for all",
}
_LINES = re.compile("(fl)?align(ed)?(at)?|split|gather(ed)?|multlined?|equation|eqnarray")
_MATRICES = {"array": "{", "matrix": "{", "bmatrix": "[", "pmatrix": "(", "Bmatrix": r"\{"}
_ALIASES = {r"\lbrack": "[", r"\rbrack": "]", r"\lbrace": r"\{", r"\rbrace": r"\}"}
_SIZED_BARS = {"l": r"\lvert", "r": r"\rvert"}

EQUATION_NUMBER = r"(?:[A-Z]\.?)?[0-9]+(?:\.[0-9]+)*[a-z]?"
_BRACED = r"\s*\{(?:[^{}]|\{[^{}]*\})*\}"
_SKIPPED = re.compile(
    r"(?:[\s~]|%[^\n]*\n|\\[,;:!>\s]|\\(?:left|right|[bB]igg?[lr]?)\s*\.|\\m?(?:kern|skip)\s*-?[0-9.]+\s*[a-z]{2}|"
    rf"\\(?:label|[hv]?phantom|[hm]space\*?|color){_BRACED}|"
    r"\\(?:(?:no)?limits|(?:display|text|script)style|nonumber|notag|(?:neg)?(?:thin|med|thick|en)space|"
    r"allowbreak|displaybreak|mathstrut|strut|hfill|it)(?![A-Za-z]))*+"
)
_TAG = re.compile(
    r"\\tag\*?\s*\{((?:[^{}]|\{[^{}]*\})*)\}|\\eqno\s*\{?\(([^()]*)\)\}?|"
    rf"(?:\\q?quad\s*+)++\(({EQUATION_NUMBER})\)(?=[\s.,]*+(?:\\\\|\\end|\Z))"
)
_TOKEN = re.compile(
    r"\\(?P<size>left|right|middle|[bB]igg?[lrm]?)(?![A-Za-z])\s*(?P<fence>\\[A-Za-z]+|\\?.)|"
    r"\\\\\*?(?:\[\s*-?[0-9.]+\s*[a-z]{2}\s*\])?|\\not\s*=|\\[A-Za-z]+|\\.|"
    r"[0-9]+(?:\.[0-9]+)?|\.[0-9]+|\.\.\.|<=>|[<>:=]=|=>|.",
    re.DOTALL,
)
_RAW_ARGUMENT = re.compile(r"\*?\s*(?:\{((?:[^{}]|\{[^{}]*\})*)\}|([A-Za-z]))")


@dataclass(frozen=True)
class Tag:
    """An equation's number, and where it stands."""

    label: str
    position: int


def lex(
    text: str, start: int = 0, end: int | None = None, lenient: bool = False
) -> tuple[Row, tuple[Tag, ...]]:
    """The atoms of `text[start:end]`, and its equation numbers.

    If `lenient`, words and unknown commands become `UNREAD` atoms, so that the rest can still be used.
    """
    lexer = _Lexer(Source(text), start, len(text) if end is None else end, lenient)
    return lexer.row(None, start), tuple(lexer.tags)


class _Lexer:
    def __init__(self, source: Source, start: int, end: int, lenient: bool) -> None:
        self.lenient = lenient
        self.source, self.position, self.end = source, start, end
        self.depth = 0
        self.stop = ""  # the token that ended the last row
        self.tags: list[Tag] = []

    def match(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        found = pattern.match(self.source.text, self.position, self.end)
        self.position = found.end() if found else self.position
        return found

    def token(self) -> tuple[str, int]:
        """The next token in its plainest spelling, and its start. It is empty at the end."""
        while self.match(_SKIPPED) and (tag := self.match(_TAG)):
            self.tags.append(Tag((tag[1] or tag[2] or tag[3] or "").strip("() "), tag.start()))
        found = self.match(_TOKEN)
        if not found:
            return "", self.end
        text = found["fence"] or (r"\\" if found[0].startswith(r"\\") else re.sub(r"\s", "", found[0]))
        if text in ("|", r"\vert", r"\rvert") and self.source.text.startswith("_", self.position):
            text = "at"
        elif text in ("|", r"\vert") and (size := found["size"]):
            text = _SIZED_BARS.get(size[0] if size in ("left", "right") else size[-1], text)
        return _ALIASES.get(text, text), found.start()

    def peek(self) -> str:
        position, tags = self.position, len(self.tags)
        text, _ = self.token()
        self.position = position
        del self.tags[tags:]
        return text

    def raw_argument(self, command: str, start: int) -> str:
        found = self.match(_RAW_ARGUMENT)
        if not found:
            raise self.source.error(start, f"{command} needs an argument in braces")
        return found[1] or found[2] or ""

    def row(self, closing: str | None, opened: int, matrix: bool = False, cell: bool = False) -> Row:
        """The atoms up to a closing bracket, or to the end. A `cell` also ends with its column or line."""
        self.depth += 1
        if self.depth > limits.NESTING + 1:
            raise self.source.error(opened, limits.too_deep().message)
        atoms: list[Atom] = []
        spliced: Row = ()
        while True:
            text, start = self.token()
            if text == r"\end":
                text = rf"\end{{{self.raw_argument(text, start)}}}"
            if text == (closing or "") or (cell and text in ("&", r"\\")):
                self.stop = text
                break
            if not text or text in CLOSING.values() or text.startswith(r"\end{"):
                raise self.unbalanced(text, start, closing, opened)
            if text in _INFIX:
                top = self.finished(atoms, matrix)
                parts = (top, self.row(closing, opened, cell=cell))
                atoms = [Atom(Kind.COMMAND, _INFIX[text], start, self.position, parts)]
                break
            if text in ("^", "_", "'"):
                if len(spliced) > 1:
                    readings = (f"({written(spliced)}){text}...", f"{written(spliced)}{text}...")
                    raise self.source.ambiguous(start, *readings)
                self.attach(atoms, text, start)
            else:
                spliced = self.atoms(text, start)
                atoms += spliced
        self.depth -= 1
        if closing == r"\}" and len(atoms) > 2 and atoms[1].is_mark("|"):
            atoms[1] = replace(atoms[1], text=":")
        return (
            self.finished(atoms, matrix)
            if closing in ("}", *CLOSING.values())
            else self.trimmed(atoms, matrix)
        )

    def finished(self, atoms: list[Atom], matrix: bool) -> Row:
        return with_bars_paired(resolved(atoms, self.source, matrix), self.source)

    def trimmed(self, atoms: list[Atom], matrix: bool) -> Row:
        """A whole display, without the punctuation of the sentence that it stands in."""
        while atoms and (atoms[-1].is_mark(",") or atoms[-1].kind is Kind.BREAK):
            atoms.pop()
        row = self.finished(atoms, matrix)
        return row[0].inside if len(row) == 1 and row[0].is_group("{") and not row[0].scripted else row

    def unbalanced(self, text: str, start: int, closing: str | None, opened: int) -> Exception:
        if not text:
            return self.source.error(opened, f"this is never closed by '{closing}'")
        expected = f"'{closing}' is expected first" if closing else "nothing is open"
        return self.source.error(start, f"unexpected '{text}': {expected}")

    def attach(self, atoms: list[Atom], sign: str, start: int) -> None:
        """Put a subscript, a superscript or a prime on the last atom."""
        if atoms and atoms[-1].kind is Kind.RELATION:
            raise self.source.error(
                start, "a relation with a script, such as a stochastic order, is not read"
            )
        if not atoms or not (
            atoms[-1].ends_operand or atoms[-1].kind is Kind.OPERATOR or atoms[-1].is_mark("|")
        ):
            raise self.source.error(start, f"'{sign}' needs a name or a bracket before it")
        base = atoms[-1]
        script = self.script(sign, start) if sign != "'" else ()
        primes, star = base.primes + (sign == "'"), base.star
        while sign == "^" and script and (script[0].is_mark("'") or (script[0].text == "*" and not star)):
            primes, star, script = primes + (script[0].text == "'"), star or script[0].text == "*", script[1:]
        if script and (base.sub if sign == "_" else base.sup):
            raise self.source.error(start, f"a second '{sign}' on one base needs brackets")
        base = replace(base, primes=primes, star=star, end=self.position)
        atoms[-1] = (
            base if not script else replace(base, sub=script) if sign == "_" else replace(base, sup=script)
        )

    def script(self, sign: str, start: int) -> Row:
        text = self.peek()
        if text[:1].isdigit() and len(text) > 1:
            raise self.source.ambiguous(start, f"{sign}{{{text}}}", f"{sign}{{{text[0]}}} {text[1:]}")
        if text == "-" and sign == "^":
            raise self.source.error(start, "a negative exponent needs braces, as in x^{-1}")
        return self.argument(sign, start)

    def argument(self, command: str, opened: int) -> Row:
        text, start = self.token()
        if text == "{":
            return self.row("}", start)
        if text[:1].isdigit():
            self.position = start + 1
            text = text[0]
        if text in ("", "^", "_", "'", r"\end", *CLOSING, *CLOSING.values()):
            raise self.source.error(opened, f"'{command}' needs an argument in braces")
        atoms = self.atoms(text, start)
        if any(atom.kind is Kind.BREAK for atom in atoms):
            raise self.source.error(opened, f"'{command}' needs an argument in braces")
        return atoms

    def atoms(self, text: str, start: int) -> Row:
        """What one token begins: mostly one atom, but braces that change nothing give their contents."""

        def atom(kind: Kind, name: str, *parts: Row, font: str = "") -> Row:
            return (Atom(kind, name, start, self.position, parts, font),)

        if text == "!" and re.fullmatch(r"\s!=", self.source.text[start - 1 : start + 2]):
            raise self.source.ambiguous(start, r"\ne", "a factorial (leave no space before it)")
        if text in _SIMPLE:
            return atom(*_SIMPLE[text])
        if text in ("at", r"\prime"):
            return atom(Kind.MARK, "'" if text == r"\prime" else text)
        if text.isascii() and text.isalpha():
            return atom(Kind.NAME, text)
        if re.match(r"\.?[0-9]", text):
            return atom(Kind.NUMBER, text)
        if text in _FUNCTIONS or text == r"\Pr":
            return atom(Kind.NAME, text[1:], font="op")
        if text == "{":
            return self.invisible(self.row("}", start), start)
        if text in CLOSING:
            return atom(Kind.GROUP, text, self.row(CLOSING[text], start))
        if text in _FRACTIONS:
            return atom(
                Kind.COMMAND, _FRACTIONS[text], self.argument(text, start), self.argument(text, start)
            )
        if text == r"\sqrt":
            index = (self.row("]", self.token()[1]),) if self.peek() == "[" else ()
            return atom(Kind.COMMAND, "sqrt", self.argument(text, start), *index)
        if text == ".":
            if self.peek() in ("", r"\\", r"\end", r"\quad", r"\qquad"):
                return atom(Kind.MARK, ",")
            raise self.source.error(start, r"unexpected '.'; a product is written \cdot")
        return self.command(text, start)

    def invisible(self, row: Row, start: int) -> Row:
        """Braces matter only if they hold a sum or a statement."""
        if len(row) > 1 and any(atom.kind in (Kind.SIGN, Kind.RELATION) for atom in row):
            return (Atom(Kind.GROUP, "{", start, self.position, (row,)),)
        return row

    def command(self, text: str, start: int) -> Row:
        if text in _WORDS:
            return self.words(self.raw_argument(text, start), _WORDS[text], start)
        if text == r"\rm":
            word = self.match(re.compile(r"\s*([A-Za-z]+)"))
            return self.words(word[1], "rm", start) if word else ()
        if text in _ACCENTS or text in _FONTS:
            return self.decorated(text, start)
        if text == r"\substack":
            return self.argument(text, start)
        if text == r"\begin":
            return self.environment(self.raw_argument(text, start), start)
        if text in (r"\textcolor", r"\boxed", r"\mathop", r"\lefteqn"):
            if text == r"\textcolor":
                self.raw_argument(text, start)
            return self.invisible(self.argument(text, start), start)
        if text in (r"\pm", r"\mp"):
            raise self.source.ambiguous(start, "+", "-")
        if text == "%":
            raise self.source.error(start, "'%' would make the rest of the formula a comment")
        if re.fullmatch(r"\\[A-Za-z]+", text):
            known = (
                *_SIMPLE,
                *_FUNCTIONS,
                *_FRACTIONS,
                *_ACCENTS,
                *_FONTS,
                *_WORDS,
                r"\sqrt",
                r"\left",
                r"\right",
            )
            return self.unread(
                start, f"the command {text} is not one that is read{suggestion(text, known, 0.8)}"
            )
        return self.unread(start, f"unexpected character '{text}'" + f"; {RAISED_DOT}" * (text == "·"))

    def unread(self, start: int, reason: str) -> Row:
        if not self.lenient:
            raise self.source.error(start, reason)
        return (Atom(Kind.UNREAD, reason, start, self.position),)

    def words(self, raw: str, font: str, start: int) -> Row:
        text = " ".join(re.sub(r"\\[,;: ]|[~{}]", " ", raw).replace(r"\_", "_").split())
        phrase = _SYNONYMS.get(text, text.replace("non-", "non"))
        if text in _SYNONYMS or _PHRASES.fullmatch(phrase):
            return (Atom(Kind.WORDS, phrase, start, self.position),)
        if text.rstrip(".,;") in ("otherwise", "elsewhere", "else"):
            return (Atom(Kind.WORDS, "otherwise", start, self.position),)
        if text in (".", ",", ";"):
            return (Atom(Kind.MARK, ",", start, self.position),)
        if font == "rm" and re.fullmatch("d[A-Za-z]", text):  # a differential, as \mathrm{dt}
            return Atom(Kind.NAME, "d", start, start, font=font), Atom(
                Kind.NAME, text[1], start, self.position
            )
        if text[1:] in GREEK and text[0] == "\\":
            return (Atom(Kind.NAME, text[1:], start, self.position, font=font),)
        if re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_]*", text):
            kind = Kind.NUMBER if text.isdigit() else Kind.NAME
            return (Atom(kind, text, start, self.position, font=font),)
        if text:
            return self.unread(start, "words are not a formula")
        return ()

    def decorated(self, command: str, start: int) -> Row:
        row = self.argument(command, start)
        if len(row) != 1 or row[0].kind is not Kind.NAME or (command in _ACCENTS and row[0].font):
            return self.unread(start, f"{command} is read only on a single letter")
        name = replace(row[0], start=start, end=self.position)
        if command in _ACCENTS:
            return (replace(name, text=name.text + _ACCENTS[command]),)
        return (replace(name, font=_FONTS[command]),)

    def environment(self, name: str, start: int) -> Row:
        kind = name.removesuffix("*")
        if kind in ("cases", "dcases"):
            return (self.cases(rf"\end{{{name}}}", start),)
        if kind not in _MATRICES and not _LINES.fullmatch(kind):
            raise self.source.error(start, f"the environment '{name}' is not one that is read")
        self.match(re.compile(r"\[[tbc]\]"))
        if kind in ("array", "alignedat", "alignat"):
            self.raw_argument(name, start)
        row = self.row(rf"\end{{{name}}}", start, kind in _MATRICES)
        opening = _MATRICES.get(kind, "{")
        if opening == "{" and any(atom.kind is Kind.RELATION for atom in row):
            return row
        return (
            self.invisible(row, start)
            if opening == "{"
            else (Atom(Kind.GROUP, opening, start, self.position, (row,)),)
        )

    def cases(self, closing: str, start: int) -> Atom:
        """Its parts are each line's value and then its condition, which is empty for "otherwise"."""
        parts: list[Row] = []
        while not parts or (self.stop != closing and self.peek() != r"\end"):
            parts.append(self.row(closing, start, cell=True))
            condition = self.row(closing, start, cell=True) if self.stop == "&" else ()
            if not condition or self.stop == "&":
                raise self.source.error(start, "each line of 'cases' is a value, one & and a condition")
            leading = (
                condition[0].kind is Kind.WORDS
                and condition[0].text in ("if", "for", "when")
                and condition[1:]
            )
            otherwise = [atom.text for atom in condition] == ["otherwise"]
            parts.append(() if otherwise else condition[1:] if leading else condition)
        if self.stop != closing:
            self.row(closing, start)
        return Atom(Kind.COMMAND, "cases", start, self.position, tuple(parts))
