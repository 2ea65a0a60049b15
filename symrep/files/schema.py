"""The keys of a derivation file, and messages for a file that does not keep to them."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Annotated, Any, Literal, TypeVar, get_args

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from symrep.formula.errors import InputError, suggestion
from symrep.kernel.proof import Status

FORMAT = 1
Kind = Literal["step", "theorem", "aside"]
FindingClass = Literal["result", "slip", "modelling", "copy"]
M = TypeVar("M", bound=BaseModel)

_listed = BeforeValidator(lambda value: value if isinstance(value, list) else [value])
_bare_formula = BeforeValidator(lambda value: {"formula": value} if isinstance(value, str) else value)
Texts = Annotated[list[str], _listed]
Values = Annotated[list[str | dict[str, str]], _listed]
Entries = list[dict[str, Any]]


class _Keys(BaseModel):
    model_config = ConfigDict(extra="forbid", defer_build=True)


class FileKeys(_Keys):
    format: Any = FORMAT
    title: str = ""
    authors: str = ""
    citation: str = ""
    note: str = ""
    summary: str = ""
    source: str = ""
    meanings: dict[str, str] = {}
    assume: Texts = []
    symbols: dict[str, str] = {}
    functions: dict[str, str] = {}
    define: dict[str, str] = {}
    random: dict[str, dict[str, Any]] = {}
    values: dict[str, dict[str, str]] = {}
    features: dict[str, str] = {}
    model: dict[str, Any] | None = None
    claim: Entries = []
    table: Entries = []
    definition: Entries = []
    unchecked: Entries = []
    example: Entries = []
    figure: Entries = []
    finding: Entries = []


class EntryKeys(_Keys):
    id: str = Field(min_length=1)
    where: str = ""
    title: str = ""
    section: str = ""
    note: str = ""
    reading: str = ""


class CheckedKeys(EntryKeys):
    expect: Status = "proved"
    kind: Kind = "step"
    corrects: str = ""
    rests_on: Texts = []
    repeats: str = ""


class ClaimKeys(CheckedKeys):
    statement: str
    assume: Texts = []
    added: Texts = []
    values: Values = []


class ColumnSpec(_Keys):
    formula: str
    values: dict[str, str] = {}


class TableSpec(_Keys):
    id: str
    values: dict[str, str] = {}
    columns: list[Annotated[ColumnSpec, _bare_formula]] = []
    rows: list[list[str]] | None = None
    file: str | None = None
    printed: dict[str, str] = {}
    solve: str | None = None
    minimize: str | None = None
    maximize: str | None = None
    over: Texts = []
    expect: Status = "proved"


class DefinitionKeys(EntryKeys):
    id: str = ""
    names: Texts = []


class UncheckedKeys(EntryKeys):
    id: str = ""
    reason: str
    kind: Kind = "step"


class ExampleKeys(EntryKeys):
    values: Values = []
    printed: str = ""
    as_printed: str
    corrected: str = ""
    up_to: int = Field(1000, ge=1, le=1_000_000)


class CurveKeys(_Keys):
    formula: str
    label: str = ""
    values: Values = []


class FigureKeys(EntryKeys):
    x: str
    y: str = ""
    table: str = ""
    columns: Texts = []
    curves: Annotated[list[str | dict[str, Any]], _listed] = []
    values: Values = []
    range: str = ""


class ValuesKeys(_Keys):
    values: Values = []


class FindingKeys(_Keys):
    class_: FindingClass = Field(alias="class")
    text: str
    proved: Texts = []
    conditional: Texts = []
    refuted: Texts = []
    vacuous: Texts = []
    see: Texts = []


_WANTED = {
    "string_type": "text in quotes",
    "list_type": "a list",
    "tuple_type": "a list",
    "dict_type": "a table of keys and values",
    "int_parsing": "a whole number",
    "int_type": "a whole number",
    "string_too_short": "some text",
}


def validated(keys: type[M], data: Mapping[str, Any], also: tuple[str, ...] = ()) -> M:
    """`data` as `keys`, or an `InputError` on its first fault. `also` are keys that the caller has taken."""
    try:
        return keys.model_validate(data)
    except ValidationError as error:
        # A misspelt key is also a missing one, and the misspelling is the more useful news.
        fault = min(error.errors(), key=lambda fault: fault["type"] != "extra_forbidden")
    kind, path = fault["type"], _path(fault["loc"], data)
    if kind == "extra_forbidden":
        known = [*(also if len(path) == 1 else ()), *_keys_at(keys, path[:-1])]
        hint = suggestion(path[-1], known) or f"; the keys here are {', '.join(known)}"
        raise InputError(f"unknown key '{path[-1]}'{hint}", where=path[:-1])
    if kind == "missing":
        raise InputError(f"the key '{fault['loc'][-1]}' is missing", where=path)
    if kind == "literal_error":
        choices = str(fault.get("ctx", {})["expected"])
        hint = suggestion(str(fault["input"]), choices.split("'")[1::2])
        raise InputError(f"expected {choices}, not '{fault['input']}'{hint}", where=path)
    if keys is FileKeys and kind == "list_type":
        raise InputError(f"each entry begins with [[{path[0]}]], in double brackets")
    message = f"expected {_WANTED[kind]}" if kind in _WANTED else fault["msg"].removeprefix("Value error, ")
    raise InputError(message[:1].lower() + message[1:], where=path)


def _keys_at(annotation: Any, path: tuple[str, ...]) -> list[str]:
    """The keys of the table that `path` leads to, through any lists and unions."""
    if not (isinstance(annotation, type) and issubclass(annotation, BaseModel)):
        return [key for part in get_args(annotation) for key in _keys_at(part, path)]
    fields = {field.alias or name: field.annotation for name, field in annotation.model_fields.items()}
    steps = tuple(step for step in path if not step.startswith("item "))
    return _keys_at(fields.get(steps[0]), steps[1:]) if steps else list(fields)


def _path(steps: tuple[int | str, ...], data: Any) -> tuple[str, ...]:
    """The steps that lead into `data`; pydantic's others name the branches of a union."""
    path = []
    for step in steps:
        if step in data if isinstance(data, Mapping) else isinstance(data, list) and isinstance(step, int):
            path.append(f"item {step + 1}" if isinstance(step, int) else step)
            data = data[step]
    return tuple(path)
