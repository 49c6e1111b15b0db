"""The tuning of the search on rows. Sizes are shares of the root of a part's area."""

from typing import NamedTuple

from nest.geometry.problem import Problem


class RowSettings(NamedTuple):
    # A typical part is this many rows high, within limits for a sheet and for all figures.
    rows_a_part: float = 200.0
    most_rows: int = 4000
    most_rows_drawn: int = 3_000_000
    # Free parts get about this many figures in all, and each so many at least and at most.
    free_figures: int = 4000
    fewest_angles: int = 8
    most_angles: int = 36
    # The width of the halo, and the step between the rows that are tried first.
    halo: float = 0.12
    stride: float = 0.1

    # Construction. The pull to the left, for a typical part's size: on sheets, and at the end.
    pull: float = 0.01
    end_pull: float = 0.3
    # The cost of reaching past the end so far, or past the end that this density would give.
    past_end: float = 4.0
    hoped_density: float = 0.9
    # About what a construction takes for each part and angle. The first is made coarser if it
    # would take more than this share of the time.
    seconds_a_figure: float = 1e-4
    first_share: float = 0.4
    # All constructions may take this share of the time.
    construction_share: float = 0.5
    # It fills a stretch that holds about so many parts at a time.
    stretch_parts: int = 120
    # Given the time, it is done again, taking the closest fit of up to so many parts, down to this
    # share of the first one's area, with this bonus for the logarithm of the area.
    most_choices: int = 16
    # Choosing uses up the parts that fit easily, so each choice needs so many parts in the job.
    parts_a_choice: int = 30
    least_choice: float = 0.2
    size_bonus: float = 0.03
    fill_figures: int = 72
    # After each of this many kinds in a row that found no room, one more is skipped between tries.
    skip_after: int = 24

    # Moves. A part weighs its area to this power, with its hull's hollows counted by this share.
    weight_power: float = 1.25
    hollow_share: float = 0.6
    length_share: float = 0.07
    # A ruin reaches up to this far, as for a part no smaller than this, and takes the parts whose
    # boxes, shrunk to this share, it meets. Its window has this rim.
    ruin: float = 1.2
    least_ruin: float = 0.3
    grip: float = 0.5
    rim: float = 0.4
    # So many parts of the pool are offered, each in so many figures, in an order with this noise.
    offered: int = 14
    move_figures: int = 18
    noise: float = 1.5
    move_pull: float = 0.25
    # With this chance a lifted part first tries its old place, or up to this far from it.
    stay_chance: float = 0.75
    stay_reach: float = 0.09
    # Moves seldom gain if they lift a part of more than this share of a typical one's area, or if
    # less than this share of their window is waste. They are made less often, in proportion.
    large_share: float = 0.35
    least_waste: float = 0.2
    # At best, this share of the waste in a window can be filled.
    hope: float = 0.6
    # The loss that is likely to be accepted at the start, as a share of a lifted part's weight.
    heat: float = 0.015
    # For a round in the pool a kind gains this share of a middling part's weight, scaled by its own
    # to this power. The gain falls by this share over the run. Each round takes this share back.
    waiting_gain: float = 0.012
    waiting_power: float = 0.75
    waiting_fade: float = 0.8
    waiting_decay: float = 0.005
    # Starts are tried until this share of the time, each for so many moves for every part.
    trial_share: float = 0.5
    trial_rounds: float = 200.0
    # The share of the material that is given up to make the pool, at the start and at the end.
    cuts: tuple[float, float] = (0.04, 0.004)

    # Transfers. A sheet gains about this share of its room at a time. Adding a part has these odds
    # against exchanging one.
    transfer_step: float = 0.001
    adding_odds: float = 1.0
    # Sweeps without progress before a separation gives up. A miss by less than this overlap goes
    # to the polish, which may take this share of the work.
    transfer_patience: int = 40
    narrow_miss: float = 0.003
    polish_share: float = 0.1
    # The work of a visit to a sheet. The next is chosen by its free room to this power, over its
    # work since a gain, of which a gain leaves this share.
    visit_work: int = 1_000_000
    room_power: float = 5.0
    forgiven: float = 0.7


ROWS = RowSettings()


def seconds_to_construct(problem: Problem) -> float:
    """A rough estimate, for one thread."""
    angles = [
        (1 + kind.part.mirror) * (ROWS.fewest_angles if kind.turns else len(kind.part.rotations))
        for kind in problem.kinds
    ]
    return float(problem.needed.clip(max=10_000) @ angles) * ROWS.seconds_a_figure


def settings_for(problem: Problem, seconds: float) -> RowSettings:
    """A coarse nest of all parts is far better than a fine one of some."""
    haste = seconds_to_construct(problem) / (ROWS.first_share * seconds)
    if haste <= 1:
        return ROWS
    return ROWS._replace(
        rows_a_part=max(ROWS.rows_a_part / haste**0.6, 25.0),
        stride=min(ROWS.stride * haste**0.6, 0.4),
        fill_figures=max(int(2 * ROWS.fewest_angles / haste), 4),
        skip_after=max(int(ROWS.skip_after / haste), 2),
    )
