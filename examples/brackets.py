"""Nest parts made from shapely polygons and plain points, and watch the layout improve."""

import shapely

import nest

ring = shapely.Point(0, 0).buffer(110).difference(shapely.Point(0, 0).buffer(80))
bracket = [(0, 0), (240, 0), (240, 50), (50, 50), (50, 180), (0, 180)]
job = nest.Job(
    [
        nest.Part("ring", ring, quantity=3, rotations=[0]),
        nest.Part("bracket", bracket, quantity=10, mirror=True),
        nest.Part("gusset", [(0, 0), (130, 0), (0, 90)], quantity=14, rotations="free"),
        nest.Part("tab", length=70, width=40, quantity=12),
    ],
    nest.Stock("coil", width=500),
    name="brackets",
    units="mm",
    spacing=3,
    margin=5,
)

layout = nest.solve(job, time_limit=3, callback=lambda better: print(f"{better.utilization:.2%}"))
print(f"{layout.used_length:.0f} mm of coil")
layout.save("brackets.svg")
layout.save("brackets.json")
