"""The last lines of a workflow that has succeeded: what was computed, and where it is."""

import json
from collections import Counter
from textwrap import fill

from mixeda.analysis.confirmation import confirmation
from mixeda.analysis.phrases import listed
from mixeda.analysis.verdicts import AGREES, DIFFERS, NOT_RUN, UNCLEAR
from mixeda.grids.papers import paper
from mixeda.outputs.read_verdicts import rows_of, verdicts_in
from mixeda.support.errors import say
from mixeda.workflow.plan import Plan
from mixeda.workflow.targets import PaperTarget, Target

WIDTH = 100
_WORDS = {  # for one row, and for several
    AGREES: ("agrees", "agree"),
    DIFFERS: ("differs", "differ"),
    UNCLEAR: ("is unclear", "are unclear"),
    NOT_RUN: ("is not judged", "are not judged"),
}


def _summarise_study(target: Target) -> None:
    """Print a study's warnings, its number of runs, its summary's path and any verdict counts."""
    summary = json.loads(target.summary.read_text(encoding="utf-8"))
    for warning in summary["warnings"]:
        say(warning)
    print(f"The study {target.name} has {summary['runs']:,} runs: {target.results / 'summary.csv'}")
    if rows := rows_of(verdicts_in(target.results)):
        counts = Counter(rows)
        tally = listed(
            f"{counts[kind]} {one if counts[kind] == 1 else several}"
            for kind, (one, several) in _WORDS.items()
            if counts[kind]
        )
        print(f"Of the {len(rows)} published rows, {tally}.")


def _say_recorded_verdicts(papers: list[PaperTarget]) -> None:
    """Print each paper's stored statement of whether it replicates, if it has one."""
    told = [paper(target.name) for target in papers if paper(target.name).story.get("verdict")]
    if told:
        print("Does each paper replicate in the recorded runs of its full experiments?")
    for each in told:
        print(f"  {each.citation}: {each.story['verdict']}")


def summarise(plan: Plan) -> None:
    """Print the closing summary of a workflow that has succeeded.

    As far as they apply, it gives the single files that were asked for, a study's totals, each
    paper's overall verdict, whether the computed runs match the recorded ones that come with
    mixeda, and the report's path.
    """
    papers = [target for target in plan.targets if isinstance(target, PaperTarget)]
    for target in plan.targets:
        if not target.is_whole:
            print("\n".join(f"Made: {path}" for path in target.files if path.is_file()))
        elif not papers and target.summary.is_file():
            _summarise_study(target)
    has_report = plan.has_report and plan.report.is_file()
    if has_report:
        _say_recorded_verdicts(papers)
    if plan.config.recorded:
        print("Computed no runs. Everything was drawn from the recorded ones.")
    elif papers:
        files = {each.name: sorted(each.results.glob("experiments/*.parquet")) for each in papers}
        print(fill(confirmation(files).sentences(), WIDTH))
    if has_report:
        print(f"Report: {plan.report.resolve()}")
