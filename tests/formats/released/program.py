"""A program written against release 0.1.0, which made the files in `saved`. Do not update it.

python program.py FOLDER
"""

import dataclasses
import subprocess
import sys
from pathlib import Path

import shapely

import nest
import nest.testing

out = Path(sys.argv[1])
TAB = '<svg width="80mm" height="40mm" viewBox="0 0 80 40"><path d="M0 0H60A20 20 0 0 1 60 40H0Z"/><circle cx="20" cy="20" r="5"/></svg>'  # noqa: E501
(out / "tab.svg").write_text(TAB)
(out / "panels.csv").write_text(
    "Name,Length,Width,Qty,Material,Thickness,Grain\nside,72,56,2,Oak,1.8,yes\nback,70,60,1,Oak,0.6,\n"
)
(out / "tubes.csv").write_text("Length (mm),Quantity\n2150,4\n910,6\n")
(out / "rack.csv").write_text("Name,Length mm,Width mm,Qty,Cost\noffcut,300,200,1,0\n")

[tab] = nest.read(path=out / "tab.svg", join="0.2mm", tolerance=0.5, ignore_layers=["dim*"]).parts
ring = shapely.box(0, 0, 90, 90).difference(shapely.box(10, 10, 80, 80))
job = nest.Job(
    [dataclasses.replace(tab, quantity=3), nest.Part("ring", ring, rotations=[0], mirror=True)],
    nest.Stock("plate", length=250, width=120, flaws=[nest.Flaw(shapely.box(0, 0, 9, 9))]),
    name="shapes",
    units="mm",
    spacing=2,
    margin=1,
)
job.save(out / "shapes-job.json")
seen = []
layout = nest.solve(job, 5, target=0.05, seed=1, workers=1, method="auto", callback=seen.append)
assert seen and not nest.check(layout) and not layout.unplaced and len(layout.polygons) == 4
assert layout.statistics.stopped_by and 0 < layout.utilization <= 1 and layout.cost > 0
assert layout.save(out / "shapes.json", labels=None, split=False) == [out / "shapes.json"]
assert nest.diff(layout, nest.read_layout(out / "shapes.json")).same
nest.testing.assert_matches(layout, out / "shapes.json")
assert all(isinstance(each, nest.Stock) for each in nest.remnants(layout))
assert "dagli" in nest.datasets.names() and nest.datasets.load("dagli").stock[0].is_roll
panels = nest.read(out / "panels.csv", assume_units="cm")
assert [(p.material, p.quantity) for p in panels.parts] == [("Oak 1.8", 2), ("Oak 0.6", 1)]
try:
    nest.read(out / "missing.dxf")
except nest.InputError as error:
    assert "missing.dxf" in str(error)
else:
    raise AssertionError

for line in [
    "convert tab.svg:2 panels.csv --assume-units cm --units mm --roll 1.5m --stock rack.csv "
    "--kerf 3 --trim 1/8in --edge-margins top=20 --rotations 0,180 --tilt 2 --dpi 96 --one-way "
    "--tolerance 0.5 --mark-layers etch --objective min-material -o flags-job.json",
    "solve panels.csv --assume-units cm --sheet 280x207:2 --cuts guillotine --stages 2 "
    "--spacing 3mm --iterations 1 --seed 2 --workers 1 --statistics -o saw.json "
    "--remnants remnants-job.json",
    "solve tubes.csv --bar 6m --max-pieces 5 --setup-cost 10 --iterations 1 -o bars.json",
    "check saw.json",
    "export shapes.json -o shapes.svg -o shapes.csv --split --no-labels",
]:
    subprocess.run([sys.executable, "-m", "nest", *line.split()], cwd=out, check=True)
