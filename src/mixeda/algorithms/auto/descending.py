"""How a descent towards one optimum is finished: each kind hands over to the one that suits."""

import numpy as np

from mixeda.algorithms.auto.bowl import is_in_bowl
from mixeda.algorithms.auto.normal_descent import NormalDescent
from mixeda.algorithms.auto.quasi_newton import QuasiNewton
from mixeda.algorithms.auto.unit_search import Point, Search, UnitSearch
from mixeda.problems.spaces import Box
from mixeda.support.arrays import Floats

ITERATIONS = 30  # of a quasi-Newton descent, besides those that it gets for each variable
LONG_VALLEY = 500  # more iterations for the best descent: a curved valley may take that many
POLISH = 10  # of its last step: the deviation of the normal that takes over
ROUGH = 0.03  # of the variables' sizes, at least, lest it start inside the noise
POLISH_RANGE = (1e-9, 0.2)  # of the cube
PATIENCE = 15  # windows of that normal before quasi-Newton is tried again; and its least iterations

COARSE = 1e7  # a box this many times the size of a point limits that point's digits
ZOOM = 1e-9  # of such a variable's range, around the point
MOST_ZOOMS = 4  # one inside the other; a minimum at 0 would invite them without end
LAST_DIGITS = 1e-12  # of the cube: a descent that ends this narrow has run out of them
OTHERS, ZOOMED_DEVIATION = 0.1, 0.01  # of the other variables' ranges, and of the smaller box


class Descending(UnitSearch):
    """A search that finishes each descent with the kind of descent that suits the function."""

    zooms_left = MOST_ZOOMS

    def descend(self, descent: NormalDescent) -> Search[Point]:
        """Run a Gaussian descent, finish it by quasi-Newton where it can, and return the end point.

        Quasi-Newton takes over in a smooth bowl, and its end is polished; if the bottom proves
        rough, the Gaussian descent resumes. One that holds the best cost and has run out of digits
        is refined by `zoom`, which does not change the point returned.
        """
        if (yield from descent.run(is_in_bowl)):
            slid = yield from self.glide(QuasiNewton(self, descent.best, descent.axes))
            if not slid.is_rough:
                return (yield from self.polish(slid))
            descent.move_to(slid.point)  # the bowl is rough at its bottom
            yield from descent.run()
        if descent.best.cost <= self.best.cost and descent.normal.widest < LAST_DIGITS:
            yield from self.zoom()
        return descent.best

    def prepare(self, start: Floats, reach: float | Floats) -> Search[QuasiNewton]:
        """Evaluate a start point, and return a quasi-Newton descent from it that has not run."""
        costs = yield from self.evaluate(start[None])
        return QuasiNewton(self, Point(start, costs.item(0)), np.eye(self.dimension) * reach)

    def glide(self, descent: QuasiNewton) -> Search[QuasiNewton]:
        """Run a quasi-Newton descent, and return that descent.

        It gets more iterations if it has used them all up and holds the best cost so far.
        """
        yield from descent.run(ITERATIONS)
        if descent.is_crawling and descent.lowest <= self.best.cost:
            yield from descent.run(LONG_VALLEY)
        return descent

    def slide(self, descent: QuasiNewton) -> Search[Point]:
        """Run a quasi-Newton descent, and return the point at which it ends.

        If it beat the best cost so far or started from it, a Gaussian descent refines its end, and
        the better point is returned.
        """
        record = self.best
        end = (yield from self.glide(descent)).point
        if end.cost < record.cost or descent.start.cost <= record.cost:
            return (yield from self.polish(descent))
        return end

    def polish(self, slid: QuasiNewton) -> Search[Point]:
        """Refine the end of a quasi-Newton descent with a Gaussian one, and return the best end.

        While the Gaussian descent is slow, it alternates with further quasi-Newton ones, and `zoom`
        may follow for more digits. If `slid` does not hold the best cost so far, or found no finite
        cost, its end is returned without further search.
        """
        if slid.lowest > self.best.cost or slid.lowest == np.inf:
            return slid.point
        descent, windows = self._normal_after(slid), PATIENCE
        while (yield from descent.run(windows=windows)):  # it may only be in a long valley
            again = yield from self.glide(QuasiNewton(self, descent.best, descent.axes))
            if again.iterations > PATIENCE and again.point.cost < slid.point.cost:
                slid, descent = again, self._normal_after(again)
            else:
                windows *= 2
                slid = min(slid, again, key=lambda own: own.point.cost)
        if slid.converged or descent.normal.widest < LAST_DIGITS:
            yield from self.zoom()
        return min(slid.point, descent.best, key=lambda point: point.cost)

    def _normal_after(self, slid: QuasiNewton) -> NormalDescent:
        beyond_noise = 0 if slid.arrived else ROUGH * np.median(self.sizes(slid.point.x))
        deviation = float(np.clip(max(POLISH * slid.stride, beyond_noise), *POLISH_RANGE))
        return NormalDescent(self, slid.point.x, deviation, self.smallest)

    def zoom(self) -> Search[None]:
        """Run a separate descent in a small box around the best point, to gain digits of precision.

        It does nothing unless some variable is tiny compared with its range and `zooms_left` is
        positive. The points are yielded for evaluation, but `best` stays as it is: only `floor`,
        the record of convergence, is updated.
        """
        x, box = self.to_box(self.best.x), self.box
        coarse = box.width > COARSE * np.abs(x)
        if not (coarse.any() and self.zooms_left):
            return
        reach = np.where(coarse, ZOOM, OTHERS) * box.width
        part = Box(box.confine(x - reach), box.confine(x + reach), box.hard)
        closer = Descending(part, self.rng, self.batch)
        closer.zooms_left = self.zooms_left - 1
        start = (x - part.lower) / part.width
        yield from closer.descend(NormalDescent(closer, start, ZOOMED_DEVIATION, self.smallest))
        self.floor = min(self.floor, closer.floor)
