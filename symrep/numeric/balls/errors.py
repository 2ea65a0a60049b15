"""Why an evaluation gives no number."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from symrep.formula.tree import Diff, Expr, Limit, Sum


def noun(node: Expr) -> str:
    return {Sum: "series", Diff: "derivative"}.get(type(node), type(node).__name__.lower())


class NoValue(ArithmeticError):
    """The message says why, in words for the user."""


class Undefined(NoValue):
    """It is proved that there is no finite real value."""


class Infinite(Undefined):
    """`node`, which is a series, an integral or a limit, tends to `sign` times infinity."""

    def __init__(self, node: Expr, sign: int) -> None:
        subject = "the limit is" if isinstance(node, Limit) else f"the {noun(node)} diverges to"
        super().__init__(f"{subject} {'oo' if sign > 0 else '-oo'}")
        self.node, self.sign = node, sign


class Imprecise(NoValue):
    """The balls are too wide to go on with. More precision may help."""


class OutOfReach(NoValue):
    """No method applies, or the work is past a limit. More precision will not help."""


class TooManyTerms(OutOfReach):
    """The sums of one point are too long taken together, so no single term is to blame."""


@contextmanager
def proving_nothing() -> Iterator[None]:
    """For a stand-in, such as a wider ball or a derivative, which may be undefined where a formula is not."""
    try:
        yield
    except Undefined as reason:
        raise Imprecise(str(reason)) from None
