"""Adaptive variance scaling and its correlation trigger (Bosman and Grahl 2008, section 4)."""

from dataclasses import dataclass

SCALINGS = ("none", "avs", "avs_ct")
DECREASE = 0.9
LARGEST = 10.0
SMALLEST = 0.1


@dataclass
class VarianceScaling:
    """Tracks c_AVS, the multiplier of the covariance."""

    multiplier: float = 1.0

    def adapt(self, improved: bool) -> None:
        """Raise the multiplier after an improvement, up to `LARGEST`, and lower it otherwise.

        A multiplier that falls below `SMALLEST` is reset to `LARGEST`.
        """
        if improved:
            self.multiplier = min(self.multiplier / DECREASE, LARGEST)
        else:
            self.multiplier *= DECREASE
        if self.multiplier < SMALLEST:
            self.multiplier = LARGEST  # a stalled search looks far around again


def on_a_slope(correlation: float, threshold: float) -> bool:
    """Return whether the correlation of density and cost is above the threshold for a slope.

    Around a minimum the densest points cost least, so the correlation is close to -1.
    """
    return correlation > threshold
