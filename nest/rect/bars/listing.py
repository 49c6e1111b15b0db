"""Small orders, exactly: every pattern there is, and the integer programme over them."""

from nest.compiled import Task
from nest.rect.codes import Code
from nest.rect.grid_job import GridJob, earliest
from nest.rect.integer import best_selection
from nest.rect.plan import CutPattern, CutPlan
from nest.rect.settings import SAW
from nest.rect.shared_best import SharedBest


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


def exactly(shared: SharedBest) -> Task[None]:
    """The least cost, and then the fewest patterns at that cost."""
    order = shared.order
    patterns = every_pattern(
        order, SAW.listed_with_setups if order.job.setup_cost else SAW.listed_patterns
    )
    yield
    if patterns and not shared.is_proven:
        rows, bound = best_selection(order, patterns, shared.seconds_left, strict=True)
        shared.offer(CutPlan(order, rows).trimmed(), "listing")
        shared.prove(float(order.needed @ order.worths) - bound if order.by_value else bound)
        yield
    if (
        patterns
        and len(patterns) <= SAW.listed_with_setups
        and shared.is_proven
        and not order.by_value
        and len(shared.plan.rows) > 1
    ):
        rows, _ = best_selection(
            order, patterns, shared.seconds_left, strict=True, at_cost=shared.plan.cost
        )
        shared.offer(CutPlan(order, rows).trimmed(), "listing")
