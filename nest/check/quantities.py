"""Every part is cut or listed as unplaced, and no more stock is used than there is."""

from collections import Counter
from collections.abc import Iterator

from nest.check.fault import Fault
from nest.check.sheet import Finding, SheetView
from nest.model.layout import Layout, copies_in
from nest.model.validate import shown


def empty(view: SheetView) -> Iterator[Finding]:
    if not view.parts:
        yield "empty", "it holds no part", ()


def miscounted(layout: Layout) -> Iterator[Fault]:
    cut, left_out, used = copies_in(layout), Counter[str](), Counter[str]()
    for sheet in layout.sheets:
        used[sheet.stock] += sheet.count
    for entry in layout.unplaced:
        left_out[entry.part] += entry.quantity
    kits = layout.kits
    for part in layout.job.parts:
        count, listed = cut[part.name], left_out[part.name]
        needed = part.needed if layout.job.objective == "min-material" else 0
        most = part.quantity if kits is None else kits * part.needed
        if (most is not None and count > most) or listed != max(needed - count, 0):
            wanted = needed if count < needed else "any number" if most is None else most
            text = f"{wanted} wanted, but {count} placed and {listed} listed as unplaced"
            yield Fault("missing" if count < needed else "quantity", f"{shown(part.name)}: {text}")
    for stock in layout.job.stock:
        if stock.quantity is not None and used[stock.name] > stock.quantity:
            text = f"{shown(stock.name)}: {used[stock.name]} used, but {stock.quantity} in stock"
            yield Fault("stock", text)
