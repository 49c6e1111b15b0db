"""Runs the searches of one run on threads."""

import threading
import time
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor, wait

from nest.compiled import Task
from nest.solve.core.run import Run

STEPS_AN_ITERATION = 20
POLL_SECONDS = 0.02


class Scheduler:
    """`poll` is called now and then, always from the caller's thread."""

    def __init__(self, run: Run, poll: Callable[[], None]) -> None:
        self.run, self.budget, self.poll = run, run.budget, poll
        self.steps = 0

    @property
    def iterations(self) -> int:
        return min(self.steps // STEPS_AN_ITERATION, self.budget.iterations or self.steps)

    @property
    def progress(self) -> float:
        if self.budget.iterations is None:
            return self.budget.progress(0)
        return min(self.steps / STEPS_AN_ITERATION / self.budget.iterations, 1.0)

    def together(
        self, tasks: list[Task[None]], is_over: Callable[[], bool], has_started: Callable[[], bool]
    ) -> None:
        """Run tasks that share their state: side by side, or in turns where the run must repeat.

        The last iteration ends them only once they have started, that is, tried every part.
        """
        if self.budget.iterations is None:
            self.side_by_side(tasks, is_over)
            return
        while tasks and not is_over():
            tasks = [each for each in tasks if not next(each, True)]
            self.steps += 1
            if self.steps % STEPS_AN_ITERATION == 0 and has_started():
                self.poll()
                self.budget.count(self.iterations)

    def side_by_side(self, tasks: Iterable[Task[None]], is_over: Callable[[], bool]) -> None:
        """Each thread takes a step of the task that has had the least time, until all end."""
        waiting, lock = dict.fromkeys(tasks, 0.0), threading.Lock()

        def serve() -> None:
            while not is_over():
                with lock:
                    if not waiting:
                        return
                    spent = waiting.pop(task := min(waiting, key=waiting.__getitem__))
                before = time.perf_counter()
                if not next(task, True):
                    with lock:
                        waiting[task] = spent + time.perf_counter() - before
                        self.steps += 1

        threads = max(min(self.run.options.workers, len(waiting)), 1)
        with ThreadPoolExecutor(threads, "nest") as pool:
            running = {pool.submit(serve) for _ in range(threads)}
            try:
                while running:
                    # On Windows, only a wait that times out lets Ctrl-C in.
                    done, running = wait(running, POLL_SECONDS)
                    for each in done:
                        each.result()
                    if running and self.budget.iterations is None:
                        self.poll()
            except BaseException:
                self.budget.stop("interrupt")
                raise
