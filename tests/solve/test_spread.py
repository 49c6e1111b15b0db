"""On a real cluster: a scheduler and two workers, each a process, on loopback."""

import json
import socket
import subprocess
import sys
import threading
import time
from pathlib import Path
from types import SimpleNamespace

import pytest
from shapes import WEDGE, assert_sound, mixed_job, quick

import nest
from nest.solve import scheduler

distributed = pytest.importorskip("distributed")
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    folder, processes = tmp_path_factory.mktemp("cluster"), []
    quick(mixed_job())  # The workers find the engine compiled.

    def start(*arguments):
        command = [sys.executable, "-m", "dask", *arguments, *LOOPBACK]
        processes.append(subprocess.Popen(command, cwd=folder, stderr=subprocess.DEVNULL))

    def top_up():
        """Returns a worker's process."""
        while len(living := [each for each in processes[1:] if each.poll() is None]) < 2:
            start("worker", address, "--nthreads", "1", "--no-nanny")
        while len(client.nthreads()) != 2:
            assert all(each.poll() is None for each in living)
            time.sleep(0.05)
        return living[0]

    try:
        start("scheduler", "--port", "0", "--scheduler-file", "address.json")
        with distributed.Client(scheduler_file=folder / "address.json", timeout=60) as client:
            address = json.loads((folder / "address.json").read_text())["address"]
            yield SimpleNamespace(address=address, client=client, top_up=top_up)
    finally:
        for process in processes:
            process.kill()
            process.wait()


def killed_once_busy(cluster, victim):
    def kill():
        while not all(cluster.client.processing().values()):
            time.sleep(0.01)
        victim.kill()

    threading.Thread(target=kill, daemon=True).start()


def test_a_spread_search_gains_and_repeats(cluster):
    cluster.top_up()
    first, second = (
        nest.solve(mixed_job(), iterations=3, client=each)
        for each in (cluster.client, cluster.address)
    )
    assert first.sheets == second.sheets
    assert (first.statistics.workers, first.statistics.iterations) == (2, 3)
    assert first.utilization > first.statistics.history[0][1]
    assert_sound(first)


def test_a_killed_worker_costs_only_its_round(cluster, caplog):
    victim, seen = cluster.top_up(), []

    def note(layout):
        if not seen:
            killed_once_busy(cluster, victim)
        seen.append(layout.utilization)

    layout = nest.solve(
        nest.datasets.load("dagli"), iterations=9, client=cluster.client, callback=note
    )
    assert victim.wait(10) != 0
    assert "is lost" in caplog.text
    assert layout.utilization == seen[-1] > seen[0]
    assert_sound(layout)


def test_a_workers_verdict_on_the_job_reaches_the_user(cluster):
    cluster.top_up()
    stock = nest.Stock("chip", length=1.9, width=1.9, quantity=1)
    job = nest.Job([nest.Part("wedge", WEDGE)], stock, objective="max-kits")
    with pytest.raises(nest.InputError, match="not one kit fits"):
        nest.solve(job, 5, client=cluster.client)


def test_the_command_takes_a_scheduler(cluster, run):
    cluster.top_up()
    outcome = run(f"solve dagli --time 1 -o a.json --scheduler {cluster.address}")
    assert outcome.status == 0
    assert "2 workers" in outcome.out
    assert not nest.check(nest.read_layout("a.json"))


def test_a_batch_outlives_a_worker_and_a_bad_order(cluster, run):
    Path("orders").mkdir()
    for seed in range(4):
        mixed_job(seed).save(f"orders/{seed}.json")
    nest.Job(mixed_job().parts).save("orders/no stock.json")
    killed_once_busy(cluster, victim := cluster.top_up())
    outcome = run(f"batch orders -o out --iterations 4 --scheduler {cluster.address}")
    assert outcome.status == 2
    assert "no stock.json: the job has no stock" in outcome.err
    assert all(not nest.check(nest.read_layout(f"out/{seed}.json")) for seed in range(4))
    assert victim.wait(10) != 0


def test_an_address_without_a_scheduler_is_named(run, monkeypatch):
    monkeypatch.setattr(scheduler, "CONNECT_SECONDS", 0.3)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        outcome = run(f"solve dagli -o a.json --scheduler {address}")
    assert outcome.status == 2
    assert f"no scheduler answers at '{address}'" in outcome.err
