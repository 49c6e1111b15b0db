"""The multi-phase genetic algorithm of Yu, Yang, Lai, Chen and Chang.

A chromosome is an order of the sheets and then an order of the pieces. Each piece goes into an
empty rectangle, which two guillotine cuts then leave as up to two smaller ones.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from nest.compiled import Floats, Records, Task, inlined, kernel, records, subroutine
from nest.compiled.bundle import Bundle
from nest.compiled.random import RandomState, below, random_state, uniform
from nest.rect.codes import code_from
from nest.rect.grid_job import GridJob
from nest.rect.plan import CutPattern, CutPlan
from nest.rect.sequential import at_once
from nest.rect.shared_best import SharedBest

Genes = NDArray[np.int32]
# The paper's settings.
PHASES, GENERATIONS, STALE_PHASES, POPULATION_A_GENE = 5, 50, 2, 30
CROSSOVER, ELITE, RENEWED, OFFCUT_WEIGHT = 0.9, 0.15, 0.15, 0.03
MOST_GENES_IN_ALL, GENES_A_CALL = 600_000, 3e7


@dataclass(frozen=True, eq=False)
class Decoder(Bundle):
    state: Records
    sheets: Records
    pieces: Records  # with where the last chromosome put each
    variants: Records
    spaces: Records
    seen: NDArray[np.bool_]
    random: RandomState


def evolve(shared: SharedBest, rng: np.random.Generator) -> Task[None]:
    order = shared.order
    decoder = _decoder(order, at_once(order), rng)
    sheets, genes = len(decoder.sheets), len(decoder.seen)
    size = max(min(POPULATION_A_GENE * genes, MOST_GENES_IN_ALL // genes), 20)
    elite, fresh = int(ELITE * size), size - int(RENEWED * size)
    population, fitness = _random(rng, size, sheets, genes), np.zeros(size)
    best, stale, batch = math.inf, 0, max(int(GENES_A_CALL / genes / (10 + genes * sheets / 20)), 1)
    for phase in range(PHASES):
        stale += 1
        if phase:
            population[elite:] = _random(rng, size - elite, sheets, genes)
        for generation in range(GENERATIONS):
            if generation:
                parents = population.copy()
                _breed(decoder, parents, population[elite:fresh])
                population[fresh:] = _random(rng, size - fresh, sheets, genes)
            for first in range(elite if phase or generation else 0, size, batch):
                _rate(decoder, population[first : first + batch], fitness[first : first + batch])
                yield
            ranks = np.argsort(fitness, kind="stable")
            population, fitness = population[ranks], fitness[ranks]
            if fitness[0] < best - 1e-12:
                best, stale = fitness[0], 0
                _rate(decoder, population[:1], fitness[:1])
                shared.offer(_plan_of(order, decoder), "genetic")
                shared.has_answer = True
        if stale >= STALE_PHASES or shared.is_proven:
            return


def _random(rng: np.random.Generator, count: int, sheets: int, genes: int) -> Genes:
    parts = [
        np.tile(np.arange(*span, dtype=np.int32), (count, 1))
        for span in ((sheets,), (sheets, genes))
    ]
    return np.hstack([rng.permuted(each, axis=1) for each in parts])


def _decoder(order: GridJob, start: CutPlan, rng: np.random.Generator) -> Decoder:
    """There are as many of each sheet as might be needed, going by the first plan."""
    whole, real = np.int64, np.float64
    used = sum(count * pattern.areas[0] for pattern, count in start.rows)
    enough = [
        min(b.quantity, math.ceil(1.3 * used / b.stock.polygon.area) + 1) for b in order.blanks
    ]
    blanks, items = (
        np.repeat(np.arange(len(enough)), enough),
        np.repeat(np.arange(len(order.parts)), order.needed),
    )
    sheets = records(len(blanks), blank=whole, length=real, width=real, cost=real)
    sheets[:] = [
        (k, order.blanks[k].length, order.blanks[k].width, order.prices[k]) for k in blanks
    ]
    pieces = records(
        len(items), first=whole, end=whole, worth=real, sheet=whole, variant=whole, x=real, y=real
    )
    pieces["first"], pieces["end"], pieces["worth"] = (
        order.first[items],
        order.first[items + 1],
        order.worths[items],
    )
    variants = records(len(order.sizes), length=real, width=real)
    variants["length"], variants["width"] = order.sizes.T
    state = records(1, area=real, worth_price=real, cost_price=real, first_cut=whole)
    state["area"], state["first_cut"] = sheets["length"] @ sheets["width"], rng.integers(2)
    density = float((order.worths / order.areas).max()) or 1.0
    state["worth_price"] = (1 if order.by_value else 1e3) / density / state["area"]
    state["cost_price"] = 0.0 if order.by_value else 1 / (sheets["cost"].sum() or 1.0)
    spaces = records(len(items) + 2, x=real, y=real, length=real, width=real)
    return Decoder(
        state,
        sheets,
        pieces,
        variants,
        spaces,
        np.zeros(len(blanks) + len(items), bool),
        random_state(rng),
    )


def _plan_of(order: GridJob, decoder: Decoder) -> CutPlan:
    rows = []
    for index, blank in enumerate(decoder.sheets["blank"].tolist()):
        own = decoder.pieces[decoder.pieces["sheet"] == index]
        corners = np.column_stack([own["x"], own["y"]])
        boxes = np.hstack([corners, corners + order.sizes[own["variant"]]]).tolist()
        rows.append(
            (CutPattern(order, blank, code_from(boxes, own["variant"].tolist(), 0.0, 0) or ()), 1)
        )
    return CutPlan(order, rows)


@kernel
def _rate(decoder: Decoder, population: Genes, fitness: Floats) -> None:
    """Equation 4 of the paper: the loss, less a reward for one large empty rectangle a sheet."""
    state, sheets = decoder.state[0], len(decoder.sheets)
    for k in range(len(population)):
        genes, loss, left = population[k], 0.0, len(decoder.pieces)
        for piece in decoder.pieces:
            piece.sheet = -1
        for sheet in genes[:sheets]:
            if left:
                placed, reward = _fill(decoder, sheet, genes[sheets:])
                left -= placed
                loss += (placed > 0) * decoder.sheets[sheet].cost * state.cost_price
                loss -= OFFCUT_WEIGHT * reward / state.area**2
        for piece in decoder.pieces:
            loss += (piece.sheet < 0) * piece.worth * state.worth_price
        fitness[k] = loss


@subroutine
def _fill(decoder: Decoder, sheet: int, genes: Genes) -> tuple[int, float]:
    """Returns the pieces placed, and the smallest one's area times that of the largest space."""
    spaces, count, placed, smallest = decoder.spaces, 1, 0, math.inf
    spaces[0].x, spaces[0].y = 0.0, 0.0
    spaces[0].length, spaces[0].width = decoder.sheets[sheet].length, decoder.sheets[sheet].width
    for gene in genes:
        piece = decoder.pieces[gene - len(decoder.sheets)]
        if piece.sheet >= 0:
            continue
        chosen, least = -1, math.inf
        for variant in range(piece.first, piece.end):
            size = decoder.variants[variant]
            for k in range(count):
                space = spaces[k]
                if size.length <= space.length and size.width <= space.width:
                    rank = space.length * space.width + 1e-6 * (space.x + space.y)
                    if rank < least:
                        chosen, least, piece.variant = k, rank, variant
        if chosen >= 0:
            size = decoder.variants[piece.variant]
            piece.sheet, piece.x, piece.y = sheet, spaces[chosen].x, spaces[chosen].y
            # Copies of a piece alternate, so a chromosome chooses the cut along with the copy.
            first_cut = (decoder.state[0].first_cut + gene) % 2
            count = _cut(spaces, count, chosen, size.length, size.width, first_cut)
            placed, smallest = placed + 1, min(smallest, size.length * size.width)
    largest = 0.0
    for k in range(count):
        largest = max(largest, spaces[k].length * spaces[k].width)
    return placed, smallest * largest if placed else 0.0


@inlined
def _cut(
    spaces: Records, count: int, chosen: int, length: float, width: float, first_cut: int
) -> int:
    """Replace a space by what is right of the piece and what is above it."""
    right, above = spaces[chosen], spaces[count]
    above.x, above.y, above.width = right.x, right.y + width, right.width - width
    above.length = right.length if first_cut else length
    right.x, right.length = right.x + length, right.length - length
    right.width = width if first_cut else right.width
    return count + int(above.width > 0)


@kernel
def _breed(decoder: Decoder, parents: Genes, children: Genes) -> None:
    """Uniform crossover of one of the best with any other. Gaps get the genes still unused."""
    random, seen = decoder.random, decoder.seen
    for k in range(len(children)):
        child = children[k]
        first, second = (
            parents[below(random, int(ELITE * len(parents)))],
            parents[below(random, len(parents))],
        )
        share = 0.5 if uniform(random, 0.0, 1.0) < CROSSOVER else 0.0
        for at in range(len(child)):
            seen[at] = False
        for at in range(len(child)):
            one, other = (
                (first[at], second[at])
                if uniform(random, 0.0, 1.0) < share
                else (second[at], first[at])
            )
            child[at] = one if not seen[one] else other if not seen[other] else -1
            if child[at] >= 0:
                seen[child[at]] = True
        unused = 0
        for at in range(len(child)):
            while child[at] < 0:
                child[at] = -1 if seen[first[unused]] else first[unused]
                unused += 1
