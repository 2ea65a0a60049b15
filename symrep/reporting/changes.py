"""Where a corrected formula differs from the printed one."""

from __future__ import annotations

from collections.abc import Iterator

from symrep.formula import tree as t

Path = tuple[int, ...]


def changed(new: t.Node, old: t.Node) -> tuple[Path, ...]:
    """None if most of it is new, since marks would then show nothing."""
    found = dict(_differences(new, old, ()))
    return tuple(found) if 2 * sum(found.values()) < new.size else ()


def _differences(new: t.Node, old: t.Node, path: Path) -> Iterator[tuple[Path, int]]:
    """Each part that is new, with its size."""
    if new is old:
        return
    is_alike = (
        type(new) is type(old) and getattr(new, "name", "") == getattr(old, "name", "") and new.children
    )
    if not is_alike and isinstance(new, t.Add | t.Mul | t.Div) and set(new.children) & set(t.walk(old)):
        yield from (((*path, i), x.size) for i, x in enumerate(new.children) if x not in set(t.walk(old)))
    elif not is_alike:
        yield path, new.size
    elif len(new.children) == len(old.children):
        for index, (one, other) in enumerate(zip(new.children, old.children, strict=True)):
            yield from _differences(one, other, (*path, index))
    else:
        spare = [x for x in old.children if x not in new.children]
        for index, part in enumerate(new.children):
            if part not in old.children:
                like = next((x for x in spare if type(x) is type(part) and x.children), None)
                yield from _differences(part, like, (*path, index)) if like else [((*path, index), part.size)]
