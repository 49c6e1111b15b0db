"""Cut one order from a flawed hide, then a second one from what is left."""

import shapely

import nest

hide = nest.Stock(
    "hide",
    shapely.Polygon([(0, 0), (900, 60), (820, 620), (350, 700), (-60, 480)]).buffer(40),
    quantity=1,
    flaws=[
        nest.Flaw(shapely.Point(300, 300).buffer(30)),
        nest.Flaw(shapely.Point(560, 420).buffer(70), grade=1),
    ],
)
toe = shapely.Point(0, 0).buffer(100) - shapely.Point(0, -90).buffer(80)
first_order = [
    nest.Part("toe", toe, quantity=6, rotations="free"),
    nest.Part("lining", [(0, 0), (190, 0), (140, 90), (20, 70)], quantity=6, min_grade=1),
]
first = nest.solve(nest.Job(first_order, hide, units="mm", spacing=2, margin=5), time_limit=2)
first.save("first.svg")

second_order = [nest.Part("strap", length=160, width=30, quantity=12, rotations="free")]
second = nest.solve(nest.Job(second_order, nest.remnants(first), units="mm", spacing=2), 2)
second.save("second.svg")
print(f"{len(second.placements)} straps from the remnant")
