"""Runs tasks that share their state: side by side, or in turns where the run must repeat."""

import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait

from nest.compiled import Task
from nest.solve.budget import Budget

STEPS_AN_ITERATION = 20
POLL_SECONDS = 0.02


class Crew:
    """`show` is called now and then from the caller's thread. Steps count once it `has_answer`."""

    def __init__(
        self, budget: Budget, threads: int, show: Callable[[], None], has_answer: Callable[[], bool]
    ) -> None:
        self.budget, self.threads, self.show, self.has_answer = budget, threads, show, has_answer
        self.steps = 0

    @property
    def iterations(self) -> int:
        return min(self.steps // STEPS_AN_ITERATION, self.budget.iterations or self.steps)

    @property
    def progress(self) -> float:
        if self.budget.iterations is None:
            return self.budget.progress(0)
        return min(self.steps / STEPS_AN_ITERATION / self.budget.iterations, 1.0)

    def run(self, tasks: list[Task[None]], is_over: Callable[[], bool]) -> None:
        if self.budget.iterations is None:
            self._side_by_side(dict.fromkeys(tasks, 0.0), is_over)
            return
        while tasks and not is_over():
            tasks = [each for each in tasks if not next(each, True)]
            self.steps += 1
            if self.steps % STEPS_AN_ITERATION == 0 and self.has_answer():
                self.show()
                self.budget.note(self.iterations, 0.0)

    def _side_by_side(self, waiting: dict[Task[None], float], is_over: Callable[[], bool]) -> None:
        """Each thread takes a step of the task that has had the least time."""
        budget, lock = self.budget, threading.Lock()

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

        threads = min(self.threads, len(waiting))
        with ThreadPoolExecutor(threads, "nest") as pool:
            running = {pool.submit(serve) for _ in range(threads)}
            try:
                while running:
                    done, running = wait(running, POLL_SECONDS)
                    for each in done:
                        each.result()
                    if running:
                        self.show()
            except BaseException:
                budget.stop("interrupt")
                raise
