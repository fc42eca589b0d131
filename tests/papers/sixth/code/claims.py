"""The paper's sentences."""

from mixeda.analysis.claims import Claims, Untestable, claim
from mixeda.analysis.results import Results


def claims(results: Results) -> Claims:
    runs = results.experiment("main").query("population == 200")
    evidence = f"{runs.success.sum()} of {len(runs)} runs do"
    yield claim(1, "Both solve the sphere.", runs.success.all(), evidence, runs, section="3")
    yield Untestable("4", "The method is elegant.", "No run can show it.")
