"""Slips of the pen, undone: each is one small change to a side as its author typed it.

repair/ edits trees, for a claim that is known to be meant. These edit text, so they reach into dots and
expectations, and the mended side is the author's own LaTeX.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import combinations, pairwise

from symrep.documents.reading.notation import Word, script, scripts, word_at
from symrep.documents.reading.tokens import BRACKETS, Row, nested, spelt, tokens

_ARGUMENTS = {r"\frac": 2, r"\binom": 2, r"\sqrt": 1}
_SIGNS = ("+", "-")
_MOST_NAMES = 14


@dataclass(frozen=True)
class Edit:
    """`text` in place of a stretch of the formula."""

    start: int
    end: int
    text: str
    kind: str

    def applied(self, row: Row) -> Row:
        for index, token in enumerate(row):
            if token.inner is not None and token.start < self.start and self.end < token.end:
                return (*row[:index], replace(token, inner=self.applied(token.inner)), *row[index + 1 :])
        before = (x for x in row if x.end <= self.start)
        return (*before, *_tokens(self.text), *(x for x in row if x.start >= self.end and x.end > self.start))


@lru_cache(maxsize=1 << 12)
def _tokens(latex: str) -> Row:
    return nested(tokens("^" + latex))[1:] if latex.startswith("{") else nested(tokens(latex))


def _factors(row: Row) -> Iterator[tuple[int, int, int]]:
    """Where each begins, where its power or bracket does, and where it ends."""
    index = 0
    while index < len(row):
        start, token = index, row[index]
        if found := word_at(row, index):
            index = found[1]
        elif token.text in _ARGUMENTS or token.inner is not None or token.is_number:
            index += 1
            for _ in range(_ARGUMENTS.get(token.text, 0)):
                index = script(row, index)[1]
        else:
            index = scripts(row, index + 1, Word(""))[1]
            continue
        index = scripts(row, index, Word(""))[1]
        index += spelt(row[index : index + 1]) == "!"
        yield start, next((i for i in range(start, index) if row[i].text == "^"), index), index


def _rows(row: Row) -> Iterator[Row]:
    yield row
    for token in row:
        yield from _rows(token.inner) if token.inner else ()


def _is_a_label(marks: Row) -> bool:
    above = script(marks, 1)[0] if marks else ()
    return len(above) == 1 and above[0].text in ("*", "(")


def names(row: Row, latex: str) -> Iterator[str]:
    """Each name as it is typed, also with the bracket that follows it."""
    for own in _rows(row):
        yield from (latex[y.start : y.end] for x, y in pairwise(own) if x.text == "^" and y.is_letter)
        for start, power, end in _factors(own):
            if word_at(own, start):
                is_starred = _is_a_label(own[power:end])
                yield latex[own[start].start : own[(end if is_starred else power) - 1].end]
                if end < len(own) and own[end].text in BRACKETS and own[end].end - own[end].start < 30:
                    yield latex[own[start].start : own[end].end]


def pieces(row: Row, latex: str) -> Iterator[str]:
    """Each factor and term as it is typed."""
    for own in _rows(row):
        yield from (latex[own[start].start : own[end - 1].end] for start, _, end in _factors(own))
        yield from (latex[own[start].start : own[end - 1].end] for start, end in _terms(own))


def _terms(row: Row) -> list[tuple[int, int]]:
    cuts = [i for i, x in enumerate(row) if x.text in _SIGNS and (not i or row[i - 1].text not in "^_")]
    return [(i + 1, j) for i, j in zip((-1, *cuts), (*cuts, len(row)), strict=True) if i + 1 < j]


def edits(row: Row, latex: str, letters: Sequence[str]) -> Iterator[Edit]:
    """`letters` are the names that might have been meant. A slip may be copied to like places."""
    rows = list(_rows(row))
    alike: dict[tuple[str, str, int], list[Edit]] = defaultdict(list)
    for own in rows:
        for edit in (
            x for kind in (_signs, _numbers, _powers, _omissions, _orders) for x in kind(own, latex)
        ):
            alike[spelt(own), edit.text, edit.start - own[0].start].append(edit)
            yield edit
        yield from _letters(own, latex, letters[:_MOST_NAMES])
    for own_kind in (x for x in alike.values() if 1 < len(x) < 5 and x[0].kind in ("sign", "number", "zero")):
        for group in dict.fromkeys((*combinations(own_kind, 2), tuple(own_kind))):
            ends = sorted((row[0].start, *(place for x in group for place in (x.start, x.end)), row[-1].end))
            text = group[0].text.join(latex[i:j] for i, j in zip(ends[::2], ends[1::2], strict=True))
            yield Edit(row[0].start, row[-1].end, text, "repeated")


def _is_bare(row: Row, index: int) -> bool:
    """Whether it is an argument without braces."""
    before = [x.text for x in row[max(0, index - 2) : index]]
    return row[index].text != "{" and (before[-1:] in (["^"], ["_"], [r"\sqrt"]) or r"\frac" in before)


def _put(row: Row, index: int, text: str, kind: str) -> Edit:
    return Edit(
        row[index].start, row[index].end, f"{{{text}}}" if _is_bare(row, index) and text[1:] else text, kind
    )


def _signs(row: Row, latex: str) -> Iterator[Edit]:
    for index, token in enumerate(row):
        if token.text in _SIGNS:
            yield Edit(token.start, token.end, "-" if token.text == "+" else "+" * bool(index), "sign")
        elif _is_bare(row, index) and row[index - 1].text == "^":
            yield _put(row, index, "-" + latex[token.start : token.end], "sign")
    if row[0].text not in _SIGNS:
        yield Edit(row[0].start, row[0].start, "-", "sign")


def _numbers(row: Row, latex: str) -> Iterator[Edit]:
    for index, token in enumerate(row):
        own = latex[token.start : token.end]
        if token.text.isdigit() and len(token.text) < 10:
            n = int(token.text)
            others = dict.fromkeys((n + 1, n - 1, n // 2, 2 * n, n + 2, n - 2))
            yield from (
                _put(row, index, str(x), "number" if x else "zero") for x in others if x >= 0 and x != n
            )
        elif token.is_letter and (_is_bare(row, index) or spelt(row[index + 1 : index + 2]) == "!"):
            brackets = ("", "") if _is_bare(row, index) else "()"
            yield from (_put(row, index, f"{brackets[0]}{own}{x}1{brackets[1]}", "number") for x in _SIGNS)
    yield from (Edit(row[-1].end, row[-1].end, f" {x} 1", "number") for x in _SIGNS)
    for start, _ in _terms(row):
        yield from (Edit(row[start].start, row[start].start, x, "number") for x in ("2 ", r"\frac{1}{2} "))


def _powers(row: Row, latex: str) -> Iterator[Edit]:
    for _, power, end in _factors(row):
        if power < end:
            yield Edit(row[power].start, row[end - 1].end, "", "power")
        else:
            yield from (Edit(row[end - 1].end, row[end - 1].end, x, "power") for x in ("^2", "!", "^{-1}"))
        if row[end - 1].text == "!":
            yield Edit(row[end - 1].start, row[end - 1].end, "", "power")


def _omissions(row: Row, latex: str) -> Iterator[Edit]:
    terms = _terms(row)
    for start, end in terms if terms[1:] else ():
        yield Edit(row[max(0, start - 1)].start, row[end - 1].end, "", "term")
    for start, _, end in _factors(row):
        for last in {end, end + (spelt(row[end : end + 1]).startswith("(") and bool(word_at(row, start)))}:
            is_alone = (start, last) in terms or any(
                x.text in ("*", "/") for x in row[max(0, start - 1) : last + 1]
            )
            yield Edit(row[start].start, row[last - 1].end, "1" * is_alone, "factor")


def _orders(row: Row, latex: str) -> Iterator[Edit]:
    """A fraction upside down, two of its factors changed over, or brackets lost."""

    def typed(part: Row) -> str:
        return latex[part[0].start : part[-1].end] if part else ""

    for index in (i for i, x in enumerate(row) if x.text == r"\frac"):
        top, middle = script(row, index + 1)
        bottom, end = script(row, middle)
        span = row[index].start, row[end - 1].end
        yield Edit(*span, rf"\frac{{{typed(bottom)}}}{{{typed(top)}}}", "order")
        above, below = ([x[i:j] for i, _, j in _factors(x)] for x in (top, bottom))
        for a, b in ((a, b) for a in above for b in below if len(above) * len(below) < 13):
            parts = (
                latex[span[0] : a[0].start],
                typed(b),
                latex[a[-1].end : b[0].start],
                typed(a),
                latex[b[-1].end : span[1]],
            )
            yield Edit(*span, " ".join(parts), "order")
    terms = _terms(row)
    for (start, first), (_, end) in ((x, y) for i, x in enumerate(terms) for y in terms[i + 1 :][-3:]):
        for place in dict.fromkeys((start, *[start + i for i, _, _ in _factors(row[start:first])][-1:])):
            yield Edit(row[place].start, row[end - 1].end, f"({typed(row[place:end])})", "brackets")


def _letters(row: Row, latex: str, letters: Sequence[str]) -> Iterator[Edit]:
    for start, power, end in _factors(row):
        power = end if _is_a_label(row[power:end]) else power
        own = latex[row[start].start : row[power - 1].end]
        if word_at(row, start):
            is_called = end < len(row) and row[end].text in BRACKETS
            for other in (x for x in letters if x != own):
                yield Edit(row[start].start, row[power - 1].end, f" {other} ", "name")
                if is_called and other[-1] in ")]}":
                    yield Edit(row[start].start, row[end].end, f" {other} ", "name")
                if spelt(row[power:end]) == "^2":
                    yield Edit(row[power].start, row[end - 1].end, f" {other} ", "name")
    for index, token in enumerate(row):
        if token.is_letter and index and row[index - 1].text in "^_":
            yield from (_put(row, index, x, "name") for x in letters if len(x) == 1 and x != token.text)
    for start, _ in _terms(row):
        yield from (Edit(row[start].start, row[start].start, f"{x} ", "insertion") for x in letters)


def mended(latex: str, row: Row, edit: Edit) -> str:
    """The side, on one line, with the edit made."""
    text = latex[row[0].start : edit.start] + edit.text + latex[edit.end : row[-1].end]
    return " ".join(text.split())


def wrapped(row: Row, latex: str, before: str, after: str) -> Edit:
    """A factor `before` a whole side, or a term `after` it."""
    text = latex[row[0].start : row[-1].end]
    is_whole = after or (len(_terms(row)) == 1 and row[0].text not in _SIGNS)
    return Edit(
        row[0].start,
        row[-1].end,
        before + (text if is_whole else rf"\left({text}\right)") + after,
        "insertion",
    )
