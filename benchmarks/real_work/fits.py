"""Least-squares fits to data that are made here, with a relative noise of 1e-4.

A fit is solved at the cost of the true values. Each run has other data, and other bounds: from 0,
or from either side for a parameter that is listed as signed, to 10 to 10,000 times its value.
"""

from collections.abc import Callable, Sequence

import numpy as np
from numpy import exp
from tasks import Maker, Task, halves

from mixeda.support.arrays import Floats

BUDGET, NOISE = 20_000, 1e-4
TIMES, KELVIN, DOSES = np.linspace(1, 100, 40), np.linspace(280, 370, 14), np.logspace(-2, 2, 25)


def fit(
    model: Callable[..., Floats],
    t: Floats,
    truth: list[float],
    signed: Sequence[int] = (),
    bounds: list[tuple[float, float]] | None = None,
) -> Maker:
    def make(rng: np.random.Generator) -> Task:
        data = model(t, *truth) * rng.normal(1, NOISE, len(t))

        def cost(x: Floats) -> float:
            residuals = model(t, *x) - data
            return float(residuals @ residuals)

        sides = np.abs(truth)[:, None] * 10 ** rng.uniform(1, 4, (len(truth), 2))
        sides[:, 0] *= [-(index in signed) for index in range(len(truth))]
        return Task(cost, np.array(bounds or sides), BUDGET, cost(np.array(truth)))

    return make


def peak(t: Floats, height: float, centre: float, width: float) -> Floats:
    return height * exp(-(((t - centre) / width) ** 2))


TUNING = {
    "Arrhenius": fit(
        lambda t, a, n, e: a * t**n * exp(-e / t),
        KELVIN,
        [4e3, 1.5, 6000],
        bounds=[(0, 1e7), (-5, 5), (0, 1e5)],
    ),
    "Vogel": fit(
        lambda t, a, b, c: a * exp(b / (t - c)),
        KELVIN,
        [2e-3, 4000, 20],
        bounds=[(0, 100), (0, 1e6), (-1e5, 200)],
    ),
    "saturation": fit(lambda t, a, b: a * (1 - exp(-b * t)), TIMES, [240, 5e-3]),
    "two decays": fit(
        lambda t, a, b, c, d, e: a * exp(-b * t) + c * exp(-d * t) + e,
        TIMES,
        [900, 0.2, 40, 0.03, 0.5],
        [4],
    ),
    "Richards": fit(
        lambda t, a, b, c, d: a / (1 + exp(b - c * t)) ** (1 / d), TIMES, [700, 5, 0.1, 1.3], [1]
    ),
    "ratio of quadratics": fit(
        lambda t, a, b, c, d, e: (a + b * t + c * t**2) / (1 + d * t + e * t**2),
        TIMES,
        [2, -0.1, 0.03, -0.02, 1e-3],
        range(5),
    ),
    "peak on a decay": fit(
        lambda t, a, b, *own: a * exp(-b * t) + peak(t, *own), TIMES, [100, 0.02, 60, 45, 8]
    ),
    "Hill": fit(lambda t, a, k, n, b: b + a * t**n / (k**n + t**n), DOSES, [80, 3, 1.7, 5], [3]),
    "power law": fit(lambda t, a, n, c: a * (t + c) ** n, TIMES, [2500, -1.1, 45], [1]),
    "damped wave": fit(
        lambda t, a, k, w, c: c + a * exp(-k * t) * np.cos(w * t), TIMES, [3, 0.03, 0.15, 10], [3]
    ),
    "Antoine": fit(lambda t, a, b, c: exp(a - b / (t + c)), KELVIN, [16, 3800, -46], [0, 2]),
    "inhibited enzyme": fit(lambda t, v, k, i: v * t / (k + t + t**2 / i), DOSES, [120, 0.8, 35]),
}
HELD_OUT = {
    "Gompertz": fit(lambda t, a, b, c: a * exp(-b * exp(-c * t)), TIMES, [450, 6, 0.06]),
    "stretched decay": fit(lambda t, a, s, n: a * exp(-((t / s) ** n)), TIMES, [35, 28, 0.6]),
    "Bateman": fit(lambda t, a, k, m: a * (exp(-k * t) - exp(-m * t)), TIMES, [14, 0.025, 0.3]),
    "Lorentzian on a slope": fit(
        lambda t, a, c, w, b, s: a / (1 + ((t - c) / w) ** 2) + b + s * t,
        TIMES,
        [50, 62, 7, 20, -0.08],
        [3, 4],
    ),
    "two sites": fit(
        lambda t, a, k, b, m: a * t / (k + t) + b * t / (m + t), DOSES, [3, 0.07, 11, 18]
    ),
    "Carreau": fit(
        lambda t, a, s, n, b: b + a * (1 + (s * t) ** 2) ** n, DOSES, [900, 2.5, -0.3, 12], [2]
    ),
    "Planck": fit(lambda t, a, b: a / t**5 / np.expm1(b / t), TIMES + 10, [3e9, 140]),
    "gamma pulse": fit(lambda t, a, n, k: a * t**n * exp(-k * t), TIMES, [0.02, 2.8, 0.09], [1]),
    "ratio with a cubic": fit(
        lambda t, a, b, c, d, e: (a + b * t) / (1 + c * t + d * t**2 + e * t**3),
        TIMES,
        [5, 0.7, -0.03, 8e-4, 4e-6],
        range(5),
    ),
    "Morse": fit(
        lambda t, d, a, r, c: c + d * (1 - exp(-a * (t - r))) ** 2, TIMES, [4.5, 0.04, 24, -9], [3]
    ),
    "logistic step": fit(
        lambda t, a, b, c, w: b + a / (1 + exp((c - t) / w)), KELVIN, [0.6, 0.15, 328, 6], [0, 1]
    ),
    "Steinhart-Hart": fit(
        lambda t, a, b, c: 1 / (a + b * np.log(t) + c * np.log(t) ** 3),
        1000 * TIMES,
        [1.1e-3, 2.4e-4, 9e-8],
    ),
}
HALVES = halves(TUNING, HELD_OUT)
