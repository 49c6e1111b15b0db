"""The tuning of the search in windows."""

from typing import NamedTuple


class WindowSettings(NamedTuple):
    # A sweep visits so many windows for each thread, chosen on at most so many sheets.
    windows_a_thread: int = 6
    most_sheets: int = 40
    # Each kind of sweep gets at least this share of the work, whatever it gained.
    least_share: float = 0.15
    # Rival plans are improved in turn for this share of the rest of the run.
    trial_share: float = 0.3
    # The last shares of the run: for fillers, and for the end of the last sheet alone.
    fill_from: float = 0.85
    end_from: float = 0.96

    # About how many parts a window holds: to take in more, to be squeezed, and at most.
    few_parts: int = 40
    more_parts: int = 70
    most_parts: int = 300
    # In poses, for a window's first visit.
    work_a_visit: int = 120_000
    # A visit ends after so many parts went in or failed to. Each starts at the best of its samples.
    most_added: int = 60
    most_failures: int = 4
    samples: int = 150
    # A squeeze ends at slices this thin, in sizes of the largest part.
    least_slice: float = 1e-3

    # Loose parts are laid in batches of at least this many, each a sample of all that are left.
    batch: int = 70
    # So many parts of a pattern are tested against flaws at a time.
    tested_at_once: int = 400


WINDOWS = WindowSettings()
