"""The report's names for its algorithms, and one colour for each kind of clustering."""

from collections.abc import Sequence

from mixeda.outputs.style import BLUE, GREEN, PURPLE, RED, Look, look, shade

# The first of these words that an algorithm's label contains decides its colour.
_COLOURS = {"none": BLUE, "kmeans": GREEN, "euclidean": RED, "mahalanobis": PURPLE}


def clustering_name(clustering: str) -> str:
    """Return the name of a clustering, such as "k-means 10" for `kmeans 10`."""
    if clustering == "none":
        return "No clustering"
    return clustering.replace("kmeans", "k-means") if "kmeans" in clustering else clustering.title()


def model_name(model: str) -> str:
    """Return the name of a model, such as "mixture of 5" or "conditional BIC"."""
    kind, detail = model.split()
    return f"mixture of {detail}" if kind == "mixture" else f"{kind} {detail.upper()}"


def algorithm_name(label: str) -> str:
    """Return the name of an algorithm, or of a clustering alone, from its label in the grid."""
    clustering, _, model = label.partition(", ")
    if not model:
        return clustering_name(clustering)
    return f"{clustering_name(clustering)}, {model_name(model)}"


def looks_by_clustering(labels: Sequence[str]) -> dict[str, Look]:
    """Return a plot style for each algorithm's label, with one colour per kind of clustering."""
    return {
        label: look(place, shade(next(_COLOURS[word] for word in _COLOURS if word in label)))
        for place, label in enumerate(labels)
    }
