"""From the roles that were switched on the page to the reader's layer options."""

from collections.abc import Mapping, Sequence

from nest.formats.drawings.findings import CUT, IGNORE, MARK, LayerRole

ROLES = (CUT, MARK, IGNORE)


def layer_options(rows: Sequence[LayerRole], switched: Mapping[str, str]) -> dict[str, list[str]]:
    """`rows` are as the reader took them unaided, and `switched` has roles by selector.

    To name one cut layer turns all others into marks, so the other rows are named too.
    """
    roles = {row.selector: switched[row.selector] for row in rows if row.selector in switched}
    to_cut = [row for row in rows if roles.get(row.selector) == CUT]
    kinds, curves = {row.kind for row in to_cut}, {c for row in to_cut for c in row.curves}
    for row in rows if to_cut else ():
        # A colour and a layer may hold the same curves, and then the one that was switched decides.
        if row.kind in kinds or (row.role != CUT and curves.isdisjoint(row.curves)):
            roles.setdefault(row.selector, row.role)
    chosen = {f"{role}_layers": [s for s, r in roles.items() if r == role] for role in ROLES}
    return {option: selectors for option, selectors in chosen.items() if selectors}
