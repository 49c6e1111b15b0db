"""Times the page in headless Chromium, beside the command: python -m benchmarks.page [JOB]..."""

import argparse
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from playwright.sync_api import Page, expect, sync_playwright

import nest

NEST = [sys.executable, "-m", "nest"]
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
PARTS, COLUMNS = 5000, 100
# About as long as it takes to look over the parts.
LOOKING_SECONDS = 5
# One event a frame for three seconds: in, out and in again, or a drag in circles.
MOVING = """async (zooms) => {
    const box = picture.getBoundingClientRect(), started = performance.now();
    const middle = { clientX: box.x + box.width / 2, clientY: box.y + box.height / 2 };
    let frames = 0, seconds = 0;
    for (; seconds < 3; frames += 1, seconds = (performance.now() - started) / 1000) {
        const deltaY = Math.floor(seconds) === 1 ? 20 : -20;
        if (zooms) picture.dispatchEvent(new WheelEvent("wheel", { ...middle, deltaY }));
        else picture.viewer.panBy(6 * Math.cos(4 * seconds), 6 * Math.sin(4 * seconds));
        await new Promise(requestAnimationFrame);
    }
    return frames / seconds;
}"""


@contextmanager
def served(page: Page, folder: Path) -> Iterator[float]:
    """Gives the seconds from the command to a page that can be used."""
    variables = os.environ | {"NEST_CONFIG_DIR": tempfile.mkdtemp(dir=folder)}
    started, command = time.perf_counter(), [*NEST, "serve", "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=variables) as server:
        try:
            assert server.stdout
            page.goto(server.stdout.readline())
            settle(page)
            yield time.perf_counter() - started
        finally:
            server.terminate()


def settle(page: Page) -> None:
    page.wait_for_function("() => document.body.ariaBusy === 'false'")


def add(page: Page, file: Path) -> None:
    page.get_by_label("Add files").set_input_files(file)
    settle(page)


def large_layout(path: Path) -> Path:
    """Curved pieces in a grid."""
    parts = [
        replace(part, quantity=None, min_quantity=0) for part in nest.datasets.load("swim").parts
    ]
    step, placements = 1.01 * max(max(part.size) for part in parts), []
    for number in range(PARTS):
        (row, column), part = divmod(number, COLUMNS), parts[number % len(parts)]
        left, bottom, _, _ = part.polygon.bounds
        placements.append(nest.Placement(part.name, column * step - left, row * step - bottom))
    job = nest.Job(parts, nest.Stock("roll", width=step * PARTS / COLUMNS))
    return nest.Layout(job, [nest.Sheet("roll", placements)]).save(path)[0]


def time_the_viewer(page: Page, folder: Path) -> None:
    with served(page, folder) as seconds:
        print(f"The page is up {seconds:.2f} s after the command.")
        add(page, large_layout(folder / "large.json"))
        page.wait_for_function(f"() => picture.viewer.copies.length === {PARTS}")
        time.sleep(LOOKING_SECONDS)
        pan, zoom, near = (page.evaluate(MOVING, zooms) for zooms in (False, True, False))
        print(f"{PARTS:,} parts, frames a second: pan {pan:.0f}, zoom {zoom:.0f}, near {near:.0f}.")


def on_page(page: Page, job: Path, folder: Path, seconds: float, seeds: int) -> tuple[float, float]:
    """The seconds to the first layout, and the mean utilization. Start over takes the next seed."""
    with served(page, folder):
        add(page, job)
        page.get_by_label("Time in seconds").fill(str(seconds))
        first, results = 0.0, []
        for seed in range(seeds):
            time.sleep(LOOKING_SECONDS)
            started = time.perf_counter()
            page.get_by_role("button", name="Start over" if seed else "Nest", exact=True).click()
            page.wait_for_function("() => utilization.textContent.includes('%')")
            first = first or time.perf_counter() - started
            time.sleep(seconds)
            expect(page.locator("#state")).to_contain_text("Checked", timeout=120_000)
            with page.expect_download() as waiting:
                page.get_by_role("button", name="Save project").click()
            waiting.value.save_as(folder / "page.json")
            results.append(nest.read_layout(folder / "page.json").utilization)
    return first, statistics.mean(results)


def by_command(job: Path, folder: Path, seconds: float, seeds: int) -> float:
    results, output = [], folder / "command.json"
    for seed in range(seeds):
        flags = ["--time", str(seconds), "--seed", str(seed), "-o", str(output)]
        subprocess.run([*NEST, "solve", str(job), *flags], check=True, capture_output=True)
        results.append(nest.read_layout(output).utilization)
    return statistics.mean(results)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("jobs", nargs="*", default=["dagli", "swim"], help="Job files or datasets.")
    parser.add_argument("--seconds", type=float, default=20)
    parser.add_argument("--seeds", type=int, default=3, help="0 times the viewer alone.")
    given = parser.parse_args()
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as name:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET)
        page, folder = browser.new_page(viewport={"width": 1280, "height": 720}), Path(name)
        nest.solve(nest.datasets.load("dagli"), iterations=1)  # The one-off compile.
        time_the_viewer(page, folder)
        if given.seeds:
            print("\n| job | first layout, s | page, % | command, % |\n|---|--:|--:|--:|")
        for each in given.jobs if given.seeds else ():
            nest.read(each).save(job := folder / "job.json")
            command = by_command(job, folder, given.seconds, given.seeds)
            first, mean = on_page(page, job, folder, given.seconds, given.seeds)
            print(f"| {Path(each).stem} | {first:.2f} | {100 * mean:.2f} | {100 * command:.2f} |")


if __name__ == "__main__":
    main()
