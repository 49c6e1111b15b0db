"""One solver on one job with one seed, run in a process of its own."""

import importlib
import json
import resource
import subprocess
import sys
from dataclasses import asdict, dataclass, replace
from pathlib import Path

RUNNERS = {"sparrow": "sparrow", "packingsolver": "packing_solver", "dask": "cluster"}


@dataclass(frozen=True)
class Trace:
    """What a run reports beside its layout."""

    seconds: float
    poses: int
    curve: list[tuple[float, float]]  # (seconds, utilization) at each improvement
    megabytes: float = 0.0


@dataclass(frozen=True)
class Trial:
    """`solver` is a peer, one of nest's methods or "dask"; results are kept in `folder`."""

    job: str
    solver: str
    seconds: float
    seed: int
    workers: int
    folder: str

    @property
    def layout_path(self) -> Path:
        name = f"{Path(self.job).stem}-{self.solver}-{self.seconds:g}s-{self.workers}w-{self.seed}"
        return Path(self.folder) / f"{name}.json"

    @property
    def trace_path(self) -> Path:
        return self.layout_path.with_suffix(".trace")

    def run(self) -> None:
        command = [sys.executable, "-m", "benchmarks.trial", json.dumps(asdict(self))]
        subprocess.run(command, check=True)

    def trace(self) -> Trace:
        return Trace(**json.loads(self.trace_path.read_text(encoding="utf-8")))


def peak_megabytes() -> float:
    """Of this process."""
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / 1e6 if sys.platform == "darwin" else peak * 1024 / 1e6


def _run_here(trial: Trial) -> None:
    runner = RUNNERS.get(trial.solver, "product")
    trace = importlib.import_module(f"benchmarks.{runner}").run(trial)
    trace = replace(trace, megabytes=peak_megabytes())
    trial.trace_path.write_text(json.dumps(asdict(trace)), encoding="utf-8")


if __name__ == "__main__":
    _run_here(Trial(**json.loads(sys.argv[1])))
