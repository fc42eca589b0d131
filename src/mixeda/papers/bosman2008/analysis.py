"""Everything that is made from this paper's runs."""

from mixeda.analysis.output import Output
from mixeda.papers.bosman2008.claims import cmaes_claim, slope_claim, success_claims, trigger_claims
from mixeda.papers.bosman2008.figures import figure6, figure7, figure8
from mixeda.papers.bosman2008.illustrations import figure1, figure4, one_dimension
from mixeda.papers.bosman2008.tables import chosen_runs, table1, table2, table3


def analyse(output: Output) -> None:
    chosen = chosen_runs(output.experiment("table3"))
    table1(output)
    table2(output)
    table3(output, chosen)
    figure1(output)
    one_dimension(output, "figure2", "normal", [0, 1, 2, 3, 4, 5])
    one_dimension(output, "figure3", "avs", [0, 1, 2, 4, 8, 16])
    figure4(output)
    one_dimension(output, "figure5", "avs_ct", [0, 1, 2, 4, 6, 8])
    figure6(output)
    figure7(output, chosen)
    figure8(output)
    success_claims(output, chosen)
    trigger_claims(output)
    cmaes_claim(output, chosen)
    slope_claim(output)
