"""Test what Figures 2 to 5 of the paper show."""

import numpy as np

from mixeda.analysis.claims import Claims, claim
from mixeda.analysis.phrases import ABOUT, about, each, most_of, never_in
from mixeda.analysis.results import Results
from mixeda.analysis.verdicts import never
from mixeda.papers.bosman2008.illustrations import CORRELATIONS, arrival_of, first_selection
from mixeda.papers.bosman2008.rows import in_sentence
from mixeda.support.ranks import rank_correlation

SHOWN_UNTIL = {"avs": 16, "avs_ct": 8}  # the last generation of Figures 3 and 5
SAMPLES = 25


def illustrated_claims(results: Results) -> Claims:
    """Test and yield claims 19 to 21, which the paper's illustrations on the sphere make.

    They say that in one variable only runs with variance scaling reach the optimum, how soon they
    can, and how density and objective value correlate on a slope and around the optimum.
    """
    runs = results.experiment("one_dimension")
    arrivals = dict(iter(runs.history_best.map(arrival_of).groupby(runs.algorithm)))
    arrived = {name: np.isfinite(own) for name, own in arrivals.items()}
    yield claim(
        19,
        "On the sphere in one variable, started to one side of the optimum, the EDA without"
        f" variance scaling never reaches it ({never_in(1)}), and most runs with scaling do.",
        never(arrived["normal"].mean(), 1)
        and all(most_of(arrived[name].tolist()) for name in SHOWN_UNTIL),
        "An objective value of 0.01 is reached by "
        + each(
            {in_sentence(name): f"{own.sum()} of {len(own)}" for name, own in arrived.items()},
            "{} runs of {}",
        ),
        runs,
        section="3.4.2, 4.1",
    )
    # Each figure shows one run, so it only says that this happens.
    yield claim(
        20,
        "On the sphere in one variable, AVS can reach the optimum by generation 16, and by"
        " generation 8 with the correlation trigger, as in Figures 3 and 5 (in over a tenth of the"
        " runs).",
        not any(never((arrivals[name] <= last).mean(), 1) for name, last in SHOWN_UNTIL.items()),
        "The first run arrives in "
        + each({name: arrivals[name].min() for name in SHOWN_UNTIL}, "generation {:g} for {}"),
        runs,
        section="4.1, 4.2",
    )
    slope, peak = CORRELATIONS.values()
    ours = [
        np.median([rank_correlation(*first_selection(*start, seed)) for seed in range(SAMPLES)])
        for start in CORRELATIONS
    ]
    yield claim(
        21,
        "The rank correlation between the selected points' densities and their objective values is"
        f" about {slope:.2f} on a slope and {peak:.2f} around the optimum, as in Figure 4"
        f" ({ABOUT}).",
        all(map(about, CORRELATIONS.values(), ours)),
        "We find {:.2f} and {:.2f}, as medians of {} samples".format(*ours, SAMPLES),
        runs,
        section="4.2",
    )
