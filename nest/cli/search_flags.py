"""The flags that steer a search."""

from dataclasses import dataclass
from typing import Annotated, Any

from typer import Option

from nest.model import validate
from nest.solve.core.options import METHODS, Options

# A command may pass its limit by a tenth or a second. Starting and ending Python take this of it.
STARTING_SECONDS = 0.7


@dataclass(frozen=True)
class SearchFlags:
    time: Annotated[
        float | None, Option(metavar="SECONDS", help="Time limit; 30 without --iterations.")
    ] = None
    iterations: Annotated[
        int | None, Option(metavar="N", help="Rounds of the search. Runs then repeat exactly.")
    ] = None
    target: Annotated[float | None, Option(metavar="PERCENT", help="Stop at this utilization.")] = (
        None
    )
    seed: Annotated[int, Option(metavar="N", help="Seed of the random numbers.")] = 0
    workers: Annotated[int | None, Option(metavar="N", help="Threads; one a core.")] = None
    method: Annotated[str, Option(metavar="NAME", help=", ".join(METHODS) + ".")] = "auto"
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Run on the Dask cluster at tcp://HOST:PORT.")
    ] = None

    def arguments(self, spent: float = 0.0, writing: float = 0.0) -> dict[str, Any]:
        """For `nest.solve`, less the seconds that are `spent`, and those that `writing` needs."""
        options = self.options()
        if seconds := options.time_limit:
            seconds -= spent
            overrun = max(1.0, options.time_limit / 10) - STARTING_SECONDS
            seconds = max(seconds - min(max(writing - overrun, 0.0), seconds / 2), 1e-3)
        return vars(options) | {"time_limit": seconds, "workers": self.workers}

    def options(self) -> Options:
        target = self.target
        if target is not None:
            target = (
                validate.number(validate.positive(target, "--target"), "--target", most=100) / 100
            )
        return Options(self.time, self.iterations, target, self.seed, self.workers, self.method)
