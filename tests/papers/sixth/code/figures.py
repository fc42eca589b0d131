"""A figure draws on `view.sheet()`, or is one of the standard ones."""

from mixeda.analysis.results import Results
from mixeda.outputs.plots import Plot, View
from mixeda.outputs.standard_figures import above_optimum, convergence


def figure1(results: Results, view: View) -> Plot:
    runs = results.experiment("main").query("population == 200")
    shown = view.algorithms(runs.algorithm)
    return convergence(view, {"Sphere": runs}, shown, above_optimum(1e-6), "Cost", "Convergence.")
