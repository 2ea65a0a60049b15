"""The places where a minimum may be, and the choice between them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction

from flint import arb, ctx, fmpq

from symrep.formula.tree import Expr, Sym
from symrep.numeric.balls.arithmetic import Number, ball
from symrep.numeric.balls.clock import OutOfTime
from symrep.numeric.balls.errors import NoValue, Undefined
from symrep.numeric.evaluation.certified import Evaluator
from symrep.numeric.optima.range_ends import Edge
from symrep.numeric.optima.real_points import Place

#: The precision of a search, before the best few places are looked at more closely.
BITS = 128
_MOST_BITS = 4096
_MOST_CONTENDERS = 40_000


@dataclass(frozen=True, eq=False)
class Candidate:
    """A point, or a limit. One symbol may be at an `edge`, or at a real `place`, and is then not in `at`."""

    f: Evaluator
    at: Mapping[Sym, Fraction | int]
    edge: Edge | None = None
    place: Place | None = None
    #: The form that the formula takes at `place`, or beside it.
    formula: Expr | None = None
    #: 1 if the value is the limit as the symbol rises to `place`, and -1 as it falls to it.
    side: int = 0
    #: The ends of an open interval about `place` on which the formula is constant. None is infinite.
    level: tuple[Place | None, Place | None] | None = None

    @property
    def is_reached(self) -> bool:
        return not (self.edge or self.side)

    def value(self, exact: bool = False) -> Number:
        """At the current precision. An infinite limit is an infinite ball."""
        if self.place:
            return self.place.value(self.formula or self.f.formula, exact)
        if self.edge:
            return self.edge.value(self.at, exact)
        return self.f.frame(self.at, exact).get(self.f.formula)

    def estimates(self, exact: bool = False) -> set[str]:
        return (self.edge.limit if self.edge else self.f).frame({}, exact).run.estimates


@dataclass
class Field:
    """The candidates that none seen so far is certain to beat."""

    contenders: list[tuple[Candidate, arb]] = field(default_factory=list)
    #: The least value is at most this.
    bound: arb = field(default_factory=arb.pos_inf)
    #: Why some point that was passed over has no value, and why some other could not be evaluated.
    undefined: str = ""
    doubt: str = ""
    #: The best of the points that were evaluated on the way, and are not put forward as minima.
    seen: tuple[Candidate, arb] | None = None

    def admits(self, value: Number | NoValue) -> bool:
        if isinstance(value, Undefined):
            self.undefined = self.undefined or str(value)
        elif isinstance(value, NoValue):
            self.doubt = self.doubt or str(value)
        return not isinstance(value, NoValue) and not value > self.bound and value != arb.pos_inf()

    def enter(self, candidate: Candidate, value: Number | NoValue) -> None:
        """Keep a candidate, unless it is beaten or has no value."""
        if not self.admits(value):
            return
        value = ball(value)
        if value.upper() < self.bound:
            self.bound = value.upper()
            if self.contenders and self.contenders[0][1] > self.bound:
                self.contenders = self._unbeaten()
        if len(self.contenders) >= _MOST_CONTENDERS:
            self.contenders = self._unbeaten()
            if 2 * len(self.contenders) > _MOST_CONTENDERS:
                del self.contenders[_MOST_CONTENDERS // 4 : -_MOST_CONTENDERS // 4]
                self.doubt = "too many are too close to the best"
        self.contenders.append((candidate, value))

    def see(self, candidate: Candidate, value: Number) -> None:
        """Let a point lower the bound. It wins only if it is certainly better than every contender."""
        if ball(value).upper() < self.bound:
            self.seen, self.bound = (candidate, ball(value)), ball(value).upper()

    def consider(self, candidate: Candidate) -> bool:
        """Evaluate and enter a candidate. It returns whether there was a value."""
        try:
            value = candidate.value()
        except NoValue as reason:
            return self.admits(reason)
        self.enter(candidate, value)
        return True

    def first_value(self, candidate: Candidate) -> arb:
        """As it was entered or seen."""
        return next(value for c, value in (*self.contenders, *filter(None, [self.seen])) if c is candidate)

    def _unbeaten(self) -> list[tuple[Candidate, Number]]:
        return [entry for entry in self.contenders if not entry[1] > self.bound]

    @property
    def leaders(self) -> list[Candidate]:
        return [candidate for candidate, _ in self._unbeaten()]

    def winners(self) -> tuple[list[Candidate], bool]:
        """Those that no precision tried could separate, and whether they are proved to tie."""
        left = self._unbeaten()
        costly = any(c.f.costly or c.place for c, _ in left)
        for bits, exact in ((2 * BITS, False), (2 * BITS, True), (1024, False), (_MOST_BITS, False)):
            if len(left) < 2 or left[0][0].estimates() or (bits > 2 * BITS and (costly or len(left) > 2000)):
                break
            with ctx.workprec(bits):
                left = [(candidate, _again(candidate, exact, value)) for candidate, value in left]
                bound = min(ball(value).upper() for _, value in left)
                if all(type(value) is fmpq or value == arb.neg_inf() for _, value in left):
                    least = min(value for _, value in left)
                    return [candidate for candidate, value in left if value == least], True
            left = [(candidate, value) for candidate, value in left if not value > bound]
        return [candidate for candidate, _ in left], len(left) < 2


def _again(candidate: Candidate, exact: bool, before: Number) -> Number:
    try:
        return candidate.value(exact)
    except (NoValue, OutOfTime):
        return before
