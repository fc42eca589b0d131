"""`auto` on real work, beside its peers. Prints Markdown. It needs the `bench` extra.

    python benchmarks/real_work fits
    python benchmarks/real_work long --half tuning --only auto

Each suite has a half for tuning and a half that is only reported.
"""

import argparse
from multiprocessing import get_context

import fits
import pandas as pd
from suites import SUITES, markdown, run


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suite", choices=SUITES)
    parser.add_argument("--half", choices=list(fits.HALVES), default="held-out")
    parser.add_argument("--only", default="", help="the contenders whose names have this text")
    parser.add_argument("--runs", type=int)
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--csv", help="a file for the single runs")
    options = parser.parse_args()
    suite = SUITES[options.suite]
    jobs = [
        (options.suite, options.half, problem, contender, seed)
        for problem in suite.halves[options.half]
        for contender in suite.contenders
        for seed in range(options.runs or suite.runs)
        if options.only in contender
    ]
    with get_context("fork").Pool(options.workers) as pool:
        runs = pd.DataFrame(pool.starmap(run, jobs, 1))
    if options.csv:
        runs.to_csv(options.csv, index=False)
    print(markdown(suite.table(runs)))


if __name__ == "__main__":
    main()
