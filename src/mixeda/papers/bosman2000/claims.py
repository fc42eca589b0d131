"""The paper's six claims."""

import pandas as pd

from mixeda.analysis.output import Output
from mixeda.papers.bosman2000.tables import at_budget, variants

PRINTED_CLUSTERS = {"3.5 euclidean": 7, "5 euclidean": 2, "3.5 mahalanobis": 11, "5 mahalanobis": 3}


def claims(output: Output, chosen: pd.DataFrame) -> None:
    means = variants(chosen).reset_index()

    def rows(problem: str, pattern: str) -> pd.DataFrame:
        return means[means.problem.str.match(problem) & means.algorithm.str.contains(pattern)]

    def claim(statement: str, holds: object, evidence: str) -> None:
        output.claim(statement, holds, evidence, chosen, at_budget(chosen))

    solving = rows("", "^none, .*ic$").groupby("problem").solved.sum()
    claim(
        "One normal solves Griewank, but neither Michalewicz nor Rosenbrock.",
        set(solving[solving > 0].index) == {"griewank"},
        "Variants that solve it, of 4: " + ", ".join(f"{p} {n}" for p, n in solving.items()),
    )

    mixture = rows("griewank", "none, mixture 10").iloc[0]
    normal = rows("griewank", "^none, .*ic$").evaluations.min()
    claim(
        "Ten EM components solve Griewank in over ten times fewer evaluations than one normal.",
        mixture.solved and normal > 10 * mixture.evaluations,
        f"{mixture.evaluations:,.0f} evaluations against {normal:,.0f};"
        f" success {mixture.success:.2f}",
    )

    leader, kmeans = (rows("michalewicz", f"^{c}.*ic$").best.mean() for c in ("leader", "kmeans"))
    claim(
        "On Michalewicz with single normals, the leader algorithm beats k-means.",
        leader < kmeans,
        f"Mean best over their variants: {leader:.4f} against {kmeans:.4f}",
    )

    solved = rows("rosenbrock", "").query("solved").algorithm
    claim(
        "Rosenbrock is solved only with ten k-means clusters.",
        len(solved) and solved.str.startswith("kmeans 10,").all(),
        f"Solved by: {'; '.join(solved) or 'none'}",
    )

    euclidean, mahalanobis = (
        rows("rosenbrock", d).best.mean() for d in ("euclidean", "mahalanobis")
    )
    claim(
        "On Rosenbrock the Euclidean distance beats the Mahalanobis distance.",
        euclidean < mahalanobis,
        f"Mean best over the leader variants: {euclidean:.3f} against {mahalanobis:.3f}",
    )

    counts = {name: rows("", f"leader {name}").mean_clusters.mean() for name in PRINTED_CLUSTERS}
    claim(
        "Thresholds 3.5 and 5 give about 7 and 2 clusters (Euclidean), 11 and 3 (Mahalanobis).",
        all(
            abs(PRINTED_CLUSTERS[name] - count) <= max(1, count / 4)
            for name, count in counts.items()
        ),
        "; ".join(f"{name}: {count:.1f}" for name, count in counts.items()),
    )
