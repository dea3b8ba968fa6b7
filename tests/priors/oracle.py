"""The prior families as scipy.stats has them, and random members of each."""

import numpy as np
from scipy import stats

FAMILIES = [
    "normal",
    "t",
    "logistic",
    "beta",
    "uniform",
    "triangle",
    "gamma",
    "inverse-gamma",
    "weibull",
    "lognormal",
    "log-t",
]


class LogT:
    def __init__(self, mean, sd, df):
        self.log = stats.t(df, mean, sd)

    def cdf(self, x):
        return self.log.cdf(np.log(np.maximum(x, 1e-300)))

    def ppf(self, p):
        return np.exp(np.clip(self.log.ppf(p), -200, 200))

    def pdf(self, x):
        return self.log.pdf(np.log(x)) / x


def law(prior):
    p = prior
    return {
        "normal": lambda: stats.norm(p["mean"], p["sd"]),
        "t": lambda: stats.t(p["df"], p["mean"], p["sd"]),
        "logistic": lambda: stats.logistic(p["location"], p["scale"]),
        "beta": lambda: stats.beta(p["shape1"], p["shape2"], p.get("min", 0), p.get("max", 1) - p.get("min", 0)),
        "uniform": lambda: stats.uniform(p["min"], p["max"] - p["min"]),
        "triangle": lambda: stats.triang((p["mode"] - p["min"]) / (p["max"] - p["min"]), p["min"], p["max"] - p["min"]),
        "gamma": lambda: stats.gamma(p["shape"], scale=p["scale"]),
        "inverse-gamma": lambda: stats.invgamma(p["shape"], scale=p["scale"]),
        "weibull": lambda: stats.weibull_min(p["shape"], scale=p["scale"]),
        "lognormal": lambda: stats.lognorm(p["log_sd"], scale=np.exp(p["log_mean"])),
        "log-t": lambda: LogT(p["log_mean"], p["log_sd"], p["df"]),
    }[p["family"]]()


def random_prior(rng, family, centre, truncate=True):
    """Near a positive centre, from very tight to wide, heavy-tailed or U-shaped."""
    spread = float(np.exp(rng.uniform(np.log(0.003), np.log(0.7))))
    ends, df = {"min": centre * (1 - spread), "max": centre * (1 + spread)}, float(rng.choice([1, 2, 5]))
    prior = {"family": family} | {
        "normal": {"mean": centre, "sd": centre * spread},
        "t": {"mean": centre, "sd": centre * spread, "df": df},
        "logistic": {"location": centre, "scale": centre * spread / 2},
        "beta": {"shape1": rng.uniform(0.3, 3), "shape2": rng.uniform(0.3, 3), **ends},
        "uniform": ends,
        "triangle": {"mode": rng.uniform(*ends.values()), **ends},
        "gamma": {"shape": spread**-2, "scale": centre * spread**2},
        "inverse-gamma": {"shape": spread**-2, "scale": centre * spread**-2},
        "weibull": {"shape": 1 / spread, "scale": centre},
        "lognormal": {"log_mean": np.log(centre), "log_sd": spread},
        "log-t": {"log_mean": np.log(centre), "log_sd": spread, "df": df},
    }[family]
    for bound, (low, high) in (("lower", (0.05, 0.45)), ("upper", (0.55, 0.95))):
        if truncate and rng.random() < 0.3:
            prior[bound] = float(law(prior).ppf(rng.uniform(low, high)))
    return prior


def graded_rule(prior, allowed, cuts=()):
    """Nodes and weights: Gauss-Legendre in probability, on panels that halve towards each end and each cut.

    `cuts` may be columns, which gives a row of nodes for each of their rows.
    """
    frozen = law(prior)
    low, high = (
        frozen.cdf(max(prior.get("lower", -np.inf), allowed[0])),
        frozen.cdf(min(prior.get("upper", np.inf), allowed[1])),
    )
    marks = [np.clip(frozen.cdf(x), low, high) for x in (*cuts, *([prior["mode"]] if "mode" in prior else []))]
    edges = np.sort(np.stack(np.broadcast_arrays(low, high, *marks), axis=-1), axis=-1)
    half = np.append(0, 0.5 * 3.0 ** -np.arange(18, -1, -1))
    panels = np.append(half, 1 - half[-2::-1])
    x, w = np.polynomial.legendre.leggauss(9)
    nodes = (panels[:-1, None] + np.diff(panels)[:, None] * (x + 1) / 2).ravel()
    weights = (np.diff(panels)[:, None] * w / 2).ravel()
    width = np.diff(edges)[..., None]
    u = (edges[..., :-1, None] + width * nodes).reshape(*edges.shape[:-1], -1)
    values = frozen.ppf(np.clip(u, 1e-15, 1 - 1e-15))
    return np.clip(values, allowed[0] + 1e-100, allowed[1] - 1e-15), (width * weights).reshape(u.shape) / (high - low)
