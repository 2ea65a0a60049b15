"""The names that the formula language has built in. functions.toml describes each function."""

import re
import tomllib
from importlib.resources import files
from typing import Any

ANY_NUMBER = -1
#: The entries of functions.toml, as text. functions.py reads their formulas.
TABLE: dict[str, dict[str, Any]] = tomllib.loads(
    files(__package__).joinpath("functions.toml").read_text("utf-8")
)

#: The parameters of each law of a first working time. Every lifetime is positive.
LIFETIMES = {
    "exponential": ("mean",),
    "weibull": ("shape", "scale"),
    "gamma": ("shape", "scale"),
    "lognormal": ("mu", "sigma"),
}

#: With S the total of the first n working times, `cdf_geometric_weibull(n, T, a, shape, scale)` is P(S <= T)
#: and `uptime_...` is E min(S, T), the integral of P(S > t) from 0 to T. The k-th time has the law of the
#: first divided by a^(k-1) in a geometric process, and by k^a in an alpha-series process.
PROCESS_LAWS = {
    f"{quantity}_{process}_{lifetime}": (quantity, process, lifetime)
    for quantity in ("cdf", "uptime")
    for process in ("geometric", "alpha")
    for lifetime in LIFETIMES
}

#: Each function's number of arguments.
FUNCTIONS: dict[str, int] = {
    **{
        name: ANY_NUMBER if (of := x.get("of", "x")) == "..." else len(of.split())
        for name, x in TABLE.items()
    },
    **{name: 3 + len(LIFETIMES[lifetime]) for name, (_, _, lifetime) in PROCESS_LAWS.items()},
}

#: Each function under its own name, and under that of the LaTeX command or letter that it is written with.
BUILT_IN = {name: [name] for name in FUNCTIONS}
for _name, _entry in TABLE.items():
    if _word := re.fullmatch(r"\\(?:operatorname\{)?([A-Za-z]+)\}?", _entry.get("latex", "")):
        BUILT_IN.setdefault(_word[1], []).insert(0, _name)

#: The comparison between f(smaller) and f(larger) that each kind of monotonicity asserts.
MONOTONE = {"increasing": "<", "decreasing": ">", "nondecreasing": "<=", "nonincreasing": ">="}
#: How the slope of a function of each shape changes.
CURVED = {"convex": "nondecreasing", "concave": "nonincreasing"}
MOMENTS = ("E", "P", "Var")
