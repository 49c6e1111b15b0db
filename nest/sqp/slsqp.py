"""The thesis's model in scipy's SLSQP."""

import warnings
from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np

from nest.compiled import Floats, Ints, Task
from nest.geometry.bodies import boxes_of
from nest.sqp.model import Model
from nest.sqp.rows import MOST_TERMS
from nest.sqp.thesis_model import squared_ends
from nest.sqp.thesis_settings import SETTINGS


def minimise(model: Model, weights: Floats, radius: float, halt: Callable[[], bool]) -> None:
    """Lower the squared right ends by steps of at most `radius`, under the active constraints."""
    _solve(_Ends(model, radius, weights), halt)


def gather(model: Model, halt: Callable[[], bool]) -> Task[None]:
    """Minimise the sum of the distances between all parts (section 3.3.1)."""
    model.counts.calls += 1
    for radius in SETTINGS.gather_radii if model.parts > 1 else ():
        _solve(_Distances(model, radius), halt)
        yield


def _solve(functions: "_Functions", halt: Callable[[], bool]) -> None:
    """One more variable relaxes all constraints at a price, so that there is always a solution."""
    from scipy.optimize import minimize

    start = np.zeros_like(functions.point)
    start[-1] = max(0.0, -functions.constraints(start).min(initial=0.0))

    def stop_if_halted(_: Floats) -> None:
        if halt():
            raise StopIteration

    result = minimize(
        functions.cost,
        start,
        jac=True,
        method="SLSQP",
        bounds=[*functions.bounds, (0.0, None)],
        constraints={"type": "ineq", "fun": functions.constraints, "jac": functions.jacobian},
        options={"maxiter": SETTINGS.slsqp_iterations, "ftol": 1e-4},
        callback=stop_if_halted,
    )
    # SLSQP often ends in failure where the index has a kink. The steps that follow mend that.
    functions.go_to(result.x if np.isfinite(result.x).all() else start)


def active_constraints(model: Model, radius: float) -> Ints:
    """The pairs, and the parts at the sheet's edges, that steps of `radius` can bring together."""
    model.linearise(1.5 * radius, by_depth=True)
    found = [model.pairs[: model.rows.state["pairs"][0]]]
    boxes, moves = boxes_of(model.bodies), model.bodies.table["variable"] >= 0
    rooms = np.hstack([boxes[:, :2], (model.wall, model.sheet.type.width) - boxes[:, 2:]])
    for side, room in enumerate(rooms.T):
        near = np.flatnonzero(moves & (room < 2 * radius))
        found.append(np.stack([near, np.full_like(near, -1 - side)], axis=1))
    return np.concatenate(found)


def dense_jacobian(model: Model) -> Floats:
    """The slopes of the model's rows, with a last column of ones."""
    rows = model.active_rows()
    used = np.arange(MOST_TERMS) < rows["terms"][:, None]
    jacobian = np.zeros((len(rows), model.variables + 1))
    jacobian[np.nonzero(used)[0], rows["variable"][used]] = rows["slope"][used]
    jacobian[:, -1] = 1.0
    return jacobian


def _bounds(model: Model, radius: float) -> list[tuple[float, float]]:
    bounds = []
    for body in model.bodies.table[: model.parts]:
        bounds += [(-radius, radius)] * 2
        if body["turns"]:
            limits = np.array([body["least_radians"], body["most_radians"]]) - body["radians"]
            bounds.append(tuple(np.clip(limits * body["radius"], -radius, radius)))
    return bounds


class _Functions(ABC):
    """Cost and constraints by the step from the poses at the start, evaluated once a point."""

    def __init__(self, model: Model, radius: float) -> None:
        model.choose_variables(np.arange(model.parts))
        self.model, self.pairs = model, active_constraints(model, radius)
        self.bounds = _bounds(model, radius)
        self.point = np.zeros(model.variables + 1)
        self.gradient = np.zeros(model.variables + 1)
        self._evaluate()
        self.scale = 1.0

    @abstractmethod
    def _total(self) -> float:
        """The cost at the model's poses; fills `gradient`."""

    def go_to(self, point: Floats) -> None:
        if not np.array_equal(point, self.point) and np.isfinite(point).all():
            self.model.move(point - self.point)
            self.point = point.copy()
            self._evaluate()

    def _evaluate(self) -> None:
        self.model.list_rows(self.pairs)
        self.total = self._total()

    def cost(self, point: Floats) -> tuple[float, Floats]:
        self.go_to(point)
        gradient = self.scale * self.gradient
        gradient[-1] = SETTINGS.slsqp_penalty
        return self.scale * self.total + SETTINGS.slsqp_penalty * point[-1], gradient

    def constraints(self, point: Floats) -> Floats:
        self.go_to(point)
        values: Floats = self.model.active_rows()["value"] + point[-1]
        return values

    def jacobian(self, point: Floats) -> Floats:
        self.go_to(point)
        return dense_jacobian(self.model)


class _Ends(_Functions):
    def __init__(self, model: Model, radius: float, weights: Floats) -> None:
        self.weights = weights
        super().__init__(model, radius)
        self.scale = 1 / self.gradient[model.bodies.table["variable"][: model.parts]].sum()

    def _total(self) -> float:
        return squared_ends(self.model.bodies, self.weights, self.gradient, 0.0)


class _Distances(_Functions):
    def __init__(self, model: Model, radius: float) -> None:
        super().__init__(model, radius)
        self.scale = 2 / model.parts**2

    def _total(self) -> float:
        table = self.model.bodies.table
        points = table["x"] + 1j * table["y"]
        offsets = points[:, None] - points
        pulls = (offsets / np.maximum(np.abs(offsets), 1e-9)).sum(axis=1)
        self.gradient[table["variable"]] = pulls.real
        self.gradient[table["variable"] + 1] = pulls.imag
        return float(np.abs(offsets).sum()) / 2


# SLSQP steps a rounding error past a bound now and then, and says so.
warnings.filterwarnings("ignore", "Values in x were outside bounds", RuntimeWarning)
