"""The one place that turns a user's bytes into text, and that text into TOML data."""

from __future__ import annotations

import codecs
import re
import tomllib
import unicodedata
from pathlib import Path
from typing import Any

from symrep.formula import limits
from symrep.formula.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_NOT_TEXT = {
    b"%PDF": "a PDF",
    b"PK\x03\x04": "a zip archive, such as .xlsx or .docx",
    b"\xd0\xcf\x11\xe0": "an .xls or .doc file",
    b"\x1f\x8b": "compressed with gzip",
    b"{\\rtf": "rich text (RTF)",
}
_STRING_OR_COMMENT = re.compile(
    r'''("""(?:[^\\]|\\.)*?"{3,5}|'{3}.*?'{3,5}|"(?:[^"\\\n]|\\.)*+"?|'[^'\n]*'|\#[^\n]*)''', re.DOTALL
)
_UNICODE_KEY = re.compile(r"(?<![\w.-])(?=[\w-]*[^\W\x00-\x7f])[\w-]+(?=\s*=)")
_ESCAPE = re.compile(r"\$|\\(?:u[0-9A-Fa-f]{4}|U[0-9A-Fa-f]{8}|[ \t]*\n|[\\\"]|([A-Za-z]+|.))")
#: The commands that TOML would silently take for a tab or a line break and some letters.
_LOOKS_LIKE_AN_ESCAPE = re.compile(
    r"tau|theta|times|to|text\w*|tfrac|tilde|tag|nu|neq?|neg|not\w*|nabla|nonumber|"
    r"rho|right\w*|ref|rm|r[vV]ert|rfloor|rceil|[bf].*"
)


def read_text(path: Path, limit: int = limits.FILE_BYTES, any_encoding: bool = False) -> str:
    """A file's text with plain line ends, from UTF-8, UTF-16, UTF-32 or Windows-1252.

    With `any_encoding` only its ASCII need be right, as for the formulas of a paper whose prose is in GBK.
    """
    try:
        with path.open("rb") as file:
            data = file.read(limit + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot be read: {getattr(error, 'strerror', None) or error}") from None
    if len(data) > limit:
        raise InputError(f"the file is larger than {limit // 10**6} MB, which is the limit")
    return decode(_in_ascii(data) if any_encoding and not _is_unicode(data) else data)


def decode(data: bytes) -> str:
    for signature, kind in _NOT_TEXT.items():
        if data.startswith(signature):
            raise InputError(f"this is {kind}; save it as plain text")
    encoding = _encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "ignore").count("\n") + 1
        problem = f"byte 0x{data[error.start]:02X} is not {encoding.upper()}, as the rest of the file is"
        raise InputError(f"line {line}: {problem}; save the file as UTF-8") from None
    if "\0" in text:
        raise InputError("this is not a text file: it holds zero bytes")
    text = re.sub("\r*\n|[\r\u2028\u2029]", "\n", text.replace("\ufeff", "").removesuffix("\x1a"))
    return unicodedata.normalize("NFC", text)


def _is_unicode(data: bytes) -> bool:
    try:
        return (
            (encoding := _encoding(data)) != "cp1252"
            and bool(data.decode(encoding))
            or data.startswith(tuple(_NOT_TEXT))
        )
    except UnicodeDecodeError:
        return False


def _in_ascii(data: bytes) -> bytes:
    """A mark for each other character. In GBK or Big5 its second byte may be a backslash or a brace."""
    high = len(re.findall(rb"[\x80-\xff]", data))
    paired = sum(map(len, re.findall(rb"(?:[\x81-\xfe][\x40-\xfe]){2,}", data))) > high * 0.8
    return re.sub(
        rb"[\x81-\xfe][\x40-\xfe]|[\x80-\xff]" if paired else rb"[\x80-\xff]", "\ufffd".encode(), data
    )


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[0::2].count(0), data[1::2].count(0)
    if max(even, odd) > len(data) / 4:
        return "utf-16-le" if odd > even else "utf-16-be"
    # Windows-1252 text hardly ever holds a valid multi-byte UTF-8 sequence.
    return "utf-8" if data.isascii() or not data.decode("utf-8", "ignore").isascii() else "cp1252"


def parse_toml(text: str) -> dict[str, Any]:
    parts = _STRING_OR_COMMENT.split(text)
    position = 0
    for index, part in enumerate(parts):
        if index % 2 == 0:
            parts[index] = _tidied(part)
        elif part.startswith('"'):
            _check_backslashes(text, position, position + len(part))
        position += len(part)
    tidy = "".join(parts)
    try:
        data: dict[str, Any] = _numbers_as_text(tomllib.loads(tidy, parse_float=_printed))
    except tomllib.TOMLDecodeError as error:
        raise _toml_error(tidy, str(error)) from None
    except RecursionError:
        raise InputError("arrays or tables are nested too deeply") from None
    except ValueError:
        raise InputError(f"a number has more than {limits.DIGITS:,} digits, which is the limit") from None
    return data


def _tidied(syntax: str) -> str:
    """The TOML between strings, with pasted spaces and minus signs made plain and a key such as λ quoted."""
    syntax = re.sub(r"[^\S\x00-\x7f]", " ", syntax).replace("\u200b", "").replace("\u2212", "-")
    return syntax if syntax.isascii() else _UNICODE_KEY.sub(r'"\g<0>"', syntax)


def _check_backslashes(text: str, start: int, end: int) -> None:
    in_latex = False
    for match in _ESCAPE.finditer(text, start, end):
        in_latex ^= match[0] == "$"
        word = match[1]
        if word and (
            word[0] not in "tnr" or (in_latex and word[1:]) or _LOOKS_LIKE_AN_ESCAPE.fullmatch(word)
        ):
            advice = "put LaTeX in single quotes, as in '$\\frac{a}{b}$', or in '''...''' if it has a prime"
            message = f"inside double quotes TOML takes the backslash of {match[0]} for an escape; {advice}"
            raise InputError(message, text, match.start())


def _printed(number: str) -> str:
    return number.replace("_", "").replace("inf", "oo").removeprefix("+")


def _numbers_as_text(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _numbers_as_text(entry) for key, entry in value.items()}
    if isinstance(value, list):
        return [_numbers_as_text(entry) for entry in value]
    return str(value) if type(value) is int else value


def _toml_error(text: str, report: str) -> InputError:
    place = re.search(r" \(at (?:line (\d+), column (\d+)|end of document)\)$", report)
    lines = text.split("\n")
    row = int(place[1]) - 1 if place and place[1] else text.rstrip().count("\n")
    line = lines[row]
    column = int(place[2]) - 1 if place and place[2] else len(line)
    problem = report[: place.start()] if place else report
    hint = ""
    if re.search("[“”‘’]", line[column : column + 1]):
        hint = "; use straight quotes, not curly ones"
    elif line.startswith("```"):
        hint = "; leave out the code fence"
    elif problem.startswith("Cannot"):
        hint = "; a key or a section appears twice"
    elif "'=' after a key" in problem and "=" in line[column:]:
        hint = '; a key with brackets, primes or spaces needs quotes, as in "C(N)" = ...'
    elif line[:column].rstrip().endswith("'"):
        hint = "; a prime ends a text in single quotes, so use three of them: '''...'''"
    elif re.fullmatch(r"[0-9],[0-9]", line[column - 1 : column + 2]):
        hint = "; write a decimal point, not a comma"
    elif problem.startswith(("Invalid value", "Expected newline")):
        hint = "; text and formulas go in quotes"
    position = sum(len(earlier) + 1 for earlier in lines[:row]) + column
    return InputError(f"not valid TOML: {problem[0].lower()}{problem[1:]}{hint}", text, position)
