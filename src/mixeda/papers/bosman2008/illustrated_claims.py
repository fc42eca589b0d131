"""What Figures 2 to 5 show."""

import numpy as np

from mixeda.analysis.output import Findings
from mixeda.analysis.phrases import ABOUT, about, most_of, never_in
from mixeda.analysis.verdicts import never
from mixeda.papers.bosman2008.illustrations import CORRELATIONS, arrival_of, first_selection
from mixeda.support.ranks import rank_correlation

SHOWN_UNTIL = {"avs": 16, "avs_ct": 8}  # the last generation of Figures 3 and 5
SAMPLES = 25


def illustrated_claims(output: Findings) -> None:
    runs = output.experiment("one_dimension")
    arrivals = dict(iter(runs.history_best.map(arrival_of).groupby(runs.algorithm)))
    arrived = {name: np.isfinite(own) for name, own in arrivals.items()}
    output.claim(
        19,
        f"Started beside the optimum, the plain EDA never reaches it ({never_in(1)}), and most"
        " runs of both scaled ones do.",
        never(arrived["normal"].mean(), 1)
        and all(most_of(arrived[name].tolist()) for name in SHOWN_UNTIL),
        "Runs that reach a cost of 0.01: "
        + ", ".join(f"{name} {own.sum()} of {len(own)}" for name, own in arrived.items()),
        runs,
        section="3.4.2, 4.1",
    )
    # Each figure shows one run, so it only says that this happens.
    output.claim(
        20,
        "As in Figures 3 and 5, over a tenth of them are there by generation 16, or 8 with the"
        " trigger.",
        not any(never((arrivals[name] <= last).mean(), 1) for name, last in SHOWN_UNTIL.items()),
        "The earliest generation: "
        + ", ".join(f"{name} {arrivals[name].min():g}" for name in SHOWN_UNTIL),
        runs,
        section="4.1, 4.2",
    )
    slope, peak = CORRELATIONS.values()
    ours = [
        np.median([rank_correlation(*first_selection(*start, seed)) for seed in range(SAMPLES)])
        for start in CORRELATIONS
    ]
    output.claim(
        21,
        f"As in Figure 4, density and cost correlate at about {slope:.2f} on a slope, and"
        f" {peak:.2f} around the optimum ({ABOUT}).",
        all(map(about, CORRELATIONS.values(), ours)),
        "{:.2f} and {:.2f}, as medians of {} samples".format(*ours, SAMPLES),
        runs,
        section="4.2",
    )
