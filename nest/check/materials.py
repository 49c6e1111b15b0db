"""A sheet holds parts of one material: the stock's, if it has one."""

from collections.abc import Iterator

from nest.check.sheet import Finding, SheetView
from nest.model.layout import material_of
from nest.model.validate import shown


def on_wrong_material(view: SheetView) -> Iterator[Finding]:
    material = view.stock.material or material_of(view.layout, view.sheet)
    for index, part in enumerate(view.parts):
        if part.material != material:
            text = f"is of {shown(part.material)}, the sheet of {shown(material)}"
            yield "material", f"{view.label(index)} {text}", (index,)
