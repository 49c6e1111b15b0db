"""The tuning of the general search. Work is counted in poses tried."""

from typing import NamedTuple


class SearchSettings(NamedTuple):
    # The course of a run, in search/default.py.
    work_an_iteration: int = 1_000_000
    work_a_goal: int = 5_000
    # Shares of the run: workers explore apart, then fall in with the leader, and compress last.
    follow_from: float = 0.5
    compress_from: float = 0.85
    # With fillers, all that takes this share of the run, and they take the rest.
    fill_from: float = 0.7
    # Shares of the room to take off: from the first plan, and at the start and end of each phase.
    first_step: float = 0.02
    explore_steps: tuple[float, float] = (0.01, 0.003)
    compress_steps: tuple[float, float] = (0.002, 0.0003)

    # Goals. One takes in other sheets, up to a number from this range, while it has fewer parts.
    other_sheets: tuple[int, int] = (1, 4)
    enough_parts: int = 120
    exchanges_weighed: int = 12
    # A look at cheaper stock samples so many kinds of it, and adds at most so many sheets.
    stock_sampled: int = 8
    most_sheets_added: int = 40
    # Attempts at a goal: when others wait, and when it is the only one.
    few_attempts: int = 3
    many_attempts: int = 60
    # Shares of a goal's attempts, the closest first: those worth disturbing, and worth polishing.
    disturbed_share: float = 0.04
    polished_share: float = 0.1
    # After so many failed attempts, this share of the disturbances turn a garment or shift a link.
    # While goals are easy a turn succeeds whether or not it is wise.
    turn_after: int = 4
    turn_share: float = 0.15
    # Of the other disturbances, these are inserts and flips, and the rest swaps.
    insert_share: float = 0.33
    flip_share: float = 0.17
    # The chance of a swap falls with the ratio of the two parts' sizes to this power.
    likeness: float = 5.0
    # The share of the work for polishing failed attempts, without and with turning parts, and
    # the precision for an attempt and for the best plan.
    polish_share: float = 0.25
    turning_polish_share: float = 0.35
    rough: float = 1e-3
    fine: float = 2e-5

    # Separation. Idle sweeps before it gives up, and the share of them in haste.
    patience: int = 150
    hasty_share: float = 0.6
    # After a sweep, an overlapping pair's weight grows, the deepest pair's by the whole extra.
    least_growth: float = 1.16
    extra_growth: float = 0.55
    decay: float = 0.975
    # A sweep is idle unless the overlap falls to this share of the least so far. Out of patience,
    # separation goes back to the least if that fell to this share since it last did.
    least_progress: float = 0.985
    restart_progress: float = 0.8
    # Any overlap costs as if it were this much deeper, so one deep overlap beats many slight ones.
    # It is less where kinds are on average below the usual size, and in ranking attempts.
    fee: float = 0.007
    usual_size: float = 0.33
    ranking_fee_share: float = 0.7

    # The move of one part. Near samples stray by this share of its size.
    near_samples: int = 7
    far_samples: int = 20
    near: float = 0.5
    # So many variants have rasters, and stand for all.
    models: int = 48
    # Where a raster can be scanned, these shares of the moves scan it and take a few near samples.
    scan_share: float = 0.6
    sample_share: float = 0.5
    near_samples_with_scan: int = 3
    # A scan's pose is settled unless its estimate is this many times the cost to beat.
    scan_doubt: float = 1.5
    scan_pivots: int = 5
    # This share of the samples is at a listed or right angle, where parts fit edges and each other.
    favourite_share: float = 0.5
    # Steps along obstacles from where the part is and from the best sample, and angles tried.
    pivots: int = 4
    sample_pivots: int = 6
    # A walk ends once its cost exceeds the one to beat by this many times that, a margin of which
    # each step keeps this share.
    hope: float = 6.0
    hope_kept: float = 0.35
    turns: int = 4
    tries_for_a_gap: int = 6

    # The exchange of two parts. The sides of a partner's box may be off by so many sizes in all,
    # and chance lowers that figure to as little as this share, so that others get their turn.
    partners_weighed: int = 8
    most_unlikeness: float = 2.0
    least_unlikeness_share: float = 0.7
    exchange_pivots: int = 5
    # The partner's walk has to beat this multiple of the part's cost.
    exchange_hope: float = 1.2
    # It is dropped if the partner alone would cost this many times as much as the part does, and
    # made if both then cost less than the partner and this share of the part did.
    exchange_doubt: float = 4.0
    exchange_cost_share: float = 0.9

    # Construction slides so many variants along so many rows, and then nudges the best pose.
    slid_variants: int = 8
    rows: int = 24
    nudges: int = 40
    # Gaps further back than this many parts are not searched, so that long jobs start quickly.
    look_back: int = 300
    # After each of this many kinds in a row that found no room, one more is skipped between tries.
    skip_after: int = 12


SEARCH = SearchSettings()
