"""The built-in functions of the formula language."""

ANY_NUMBER = -1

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
    "exp": 1,
    "log": 1,
    "sqrt": 1,
    "Abs": 1,
    "Min": ANY_NUMBER,
    "Max": ANY_NUMBER,
    "floor": 1,
    "binomial": 2,
    "factorial": 1,
    "harmonic": 1,
    "gamma": 1,
    "erf": 1,
    **{name: 3 + len(LIFETIMES[lifetime]) for name, (_, _, lifetime) in PROCESS_LAWS.items()},
}

#: The comparison between f(smaller) and f(larger) that each kind of monotonicity asserts.
MONOTONE = {"increasing": "<", "decreasing": ">", "nondecreasing": "<=", "nonincreasing": ">="}
