"""One run of `auto` on a Dask cluster of this machine, where each worker is a process."""

from distributed import Client, LocalCluster

from benchmarks import product
from benchmarks.trial import Trace, Trial


def run(trial: Trial) -> Trace:
    """The trace's memory is that of the caller alone."""
    cluster = LocalCluster(
        n_workers=trial.workers, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    )
    with cluster, Client(cluster) as client:
        return product.measured(trial, "auto", workers=1, client=client)
