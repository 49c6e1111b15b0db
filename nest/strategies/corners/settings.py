"""The tuning of the searches for exact and tight fits. Shares are of the time that is left."""

from typing import NamedTuple


class CornerSettings(NamedTuple):
    # Full sheets. A part with more corners than this, or with holes, is left to other routes.
    most_corners: int = 24
    # Points count as one within this share of the largest part's size.
    closeness: float = 2e-5
    # The share for parts whose area is that of whole sheets, and for others.
    whole_share: float = 0.6
    trial_share: float = 0.15
    # The search ends after so many steps without a gain: with none, one or both of two signs,
    # that the area is that of whole sheets and that a full sheet was found.
    patience: tuple[int, int, int] = (300, 6_000, 40_000)
    # Steps for one sheet: in the first round, and at most.
    sheet_steps: tuple[int, int] = (100, 2_500)
    # How much likelier a piece is if its angle or an edge matches, or leaves what another has.
    match_odds: float = 8.0
    remainder_odds: float = 2.5
    # The share for the parts beside full sheets or tight fits, before the whole job is searched.
    rest_share: float = 0.7

    # Tight fits. The share for finding them, and the most pairs of part and stock to look at.
    fit_share: float = 0.25
    most_pairs: int = 200
    # A sheet's raster has this many cells along its longer side, and angles are this far apart.
    cells: int = 56
    angle_step: float = 5.0
    # So many poses from the raster are refined, each in at most so many steps.
    starts: int = 24
    refining_steps: int = 30
    # Stock is ample with this many times the parts' area. After so many parts in a row that have
    # ample room on the cheapest stock, smaller ones are not looked at.
    ample_room: float = 2.0
    parts_at_ease: int = 4
    # At most so many parts are held in place.
    most_held: int = 100


CORNERS = CornerSettings()
