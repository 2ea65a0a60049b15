"""What the English round a display says of it."""

from __future__ import annotations

import re

_CUES = {
    "defines": r"let|defin\w+|denot\w+|put|introduc\w+|write|consider|call\w*|known as",
    "condition": r"if|iff|suppos\w+|assum\w+|solv\w+|roots?|satisf\w+|such that|so that|"
    r"set(?:ting)?|equating|requir\w+|conditions?|when(?:ever)?|subject to|constraints?|must|whether|unless|"
    r"equations?(?!\W*(?:\\\w*ref|\(|\d))|"
    r"wrong\w*|incorrect\w*|false|not (?:true|the case|hold)|mistake\w*",
    "universal": r"for (?:every|all|any|each)|identity|always",
    "follows": r"thus|hence|therefore|so|then|get|gets|obtain\w*|gives?|giving|yields?|find|becomes?|follows|"
    r"simplif\w+|re-?writ\w+|factori[sz]\w+|we have",
}
_CUE = re.compile("|".join(rf"\b(?P<{name}>{words})\b" for name, words in _CUES.items()), re.IGNORECASE)
_LOOSELY = re.compile(
    r"\b(?:up to an? (?:\w+ )?(?:constant|factor)|(?:for|is) (?:very )?(?:large|small)|"
    r"round\w+ (?:up|down)|mod(?:ulo)?|binary|base \w+|integer division|"
    r"degrees(?! of)|ignoring|neglecting|dropping|omitting|first order)\b",
    re.IGNORECASE,
)
BINARY = re.compile(r"\bbinary\b|Boolean|structure function|fault tree|an indicator|\\\{\s*0\s*,\s*1\s*\\\}")
REAL = re.compile(r"\breal (?:numbers? )?\$(\\?[A-Za-z]+)\$")


def cue(sentence: str) -> str:
    """What the words before a display make of it. The last cue counts."""
    return next((x.lastgroup or "" for x in reversed(list(_CUE.finditer(sentence)))), "")


def looseness(sentence: str) -> str:
    """The words that say that = is not meant strictly, if there are any."""
    return found[0] if (found := _LOOSELY.search(sentence)) else ""
