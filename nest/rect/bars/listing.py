"""Small orders, exactly: every pattern there is, and the integer programme over them."""

from nest.compiled import Task
from nest.rect.codes import Code
from nest.rect.grid_job import GridJob, earliest
from nest.rect.integer import best_selection
from nest.rect.plan import CutPattern, CutPlan
from nest.rect.standing import Standing

# With set-ups each pattern is a yes or no, which branch and bound finds much harder.
MOST_PATTERNS, MOST_WITH_SETUPS = 2000, 300


def every_pattern(order: GridJob, most: int) -> list[CutPattern] | None:
    """Each set of pieces that fits a bar, in the order that ends soonest. None if over `most`."""
    lengths, grades, caps = order.sizes[:, 0].tolist(), order.grades.tolist(), order.most.tolist()
    found: list[tuple[int, Code]] = []
    for number, blank in enumerate(order.blanks):
        level: dict[Code, tuple[int, Code]] = {(): (0, ())}
        while level and len(next(iter(level))) < order.max_pieces:
            longer: dict[Code, tuple[int, Code]] = {}
            for start, code in level.values():
                for item, length in enumerate(lengths):
                    end = earliest(blank.zones, start, length, grades[item]) + length
                    if end <= blank.length and code.count(item) < caps[item]:
                        key, entry = tuple(sorted((*code, item))), (end, (*code, item))
                        longer[key] = min(longer.get(key, entry), entry)
                if len(found) + len(longer) > most:
                    return None
            found += [(number, code) for _, code in longer.values()]
            level = longer
    return [CutPattern(order, *each) for each in found]


def exactly(standing: Standing) -> Task[None]:
    """The least cost, and then the fewest patterns at that cost."""
    order = standing.order
    patterns = every_pattern(order, MOST_WITH_SETUPS if order.job.setup_cost else MOST_PATTERNS)
    yield
    if patterns and not standing.is_proven:
        rows, bound = best_selection(order, patterns, standing.seconds_left() / 2, strict=True)
        standing.offer(CutPlan(order, rows).trimmed(), "listing")
        standing.prove(float(order.needed @ order.worths) - bound if order.by_value else bound)
        yield
    if (
        patterns
        and len(patterns) <= MOST_WITH_SETUPS
        and standing.is_proven
        and not order.by_value
        and len(standing.plan.rows) > 1
    ):
        rows, _ = best_selection(
            order, patterns, standing.seconds_left() / 2, strict=True, at_cost=standing.plan.cost
        )
        standing.offer(CutPlan(order, rows).trimmed(), "listing")
