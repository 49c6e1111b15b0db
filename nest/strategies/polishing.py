"""The polish as a method of its own, for a layout made elsewhere or by hand."""

from nest.sqp.model import Task
from nest.sqp.polish import polish, repair
from nest.strategies.worker import Worker

PRECISION = 1e-6


class Polishing(Worker):
    """Repair first, so that a run cut short has a valid layout. Then polish until it stalls."""

    def run(self) -> Task[None]:
        current = self.setup.start
        assert current is not None
        self.model.load(current)
        if (yield from repair(self.model)):
            current = self.model.arrangement()
            self.offer(current, "polish")
        while True:
            polished = yield from polish(self.model, current, precision=PRECISION)
            before = self.shortest
            self.offer(polished, "polish")
            self.iterations += 1
            if polished is None or polished.length > before - 10 * PRECISION:
                return
            current = polished
