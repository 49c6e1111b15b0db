"""Where shapes lie and how they are painted, against Chromium."""

import io

import numpy as np
import pytest
import shapely
from chromium import browser  # noqa: F401
from matplotlib.image import imread

from nest.formats.drawings.svg_in import sketch_of
from nest.formats.options import ReadOptions
from nest.formats.xml_text import parse_xml
from nest.model.tracing import coordinates, traced

BOX = '<rect x="10" y="20" width="60" height="30" {}/>'
WEDGE = '<path d="M0 0H10L0 10z"/>'
SYMBOL = '<symbol id="s" viewBox="{}" {}>' + WEDGE + "</symbol>"
PAIR = (
    '<g id="g" class="k">'
    + BOX.format('class="a" id="i" fill="lime" {}')
    + '</g><circle cx="150" cy="50" r="20"/>'
)
BODIES = [
    SYMBOL.format("0 0 10 10", "") + '<use href="#s" x="10" y="5" width="80" height="40"/>',
    SYMBOL.format("-5 0 20 10", 'preserveAspectRatio="none"')
    + '<use href="#s" width="90" height="70"/>',
    SYMBOL.format("0 0 10 10", 'preserveAspectRatio="xMaxYMin"') + '<use href="#s" fill="red"/>',
    SYMBOL.format("0 0 10 10", 'x="9" y="7" width="50" height="50"') + '<use href="#s" x="20"/>',
    SYMBOL.format("0 0 10 10", 'preserveAspectRatio="xMinYMax slice" overflow="visible"')
    + '<use xlink:href="#s" y="40" width="60" height="30" transform="skewX(20)"/>',
    f'<g fill="blue"><svg x="25%" y="10" width="50%" height="60" viewBox="0 0 10'
    f' 10">{WEDGE}</svg></g>',
    '<svg x="20" y="10" width="100" height="80"><rect x="10%" width="50%" height="50%"/></svg>',
    f'<defs><svg id="n" width="9" height="9" viewBox="0 0 10 10">{WEDGE}</svg></defs>'
    '<use href="#n" x="30" width="70" height="70"/>',
    '<circle cx="50%" cy="50%" r="20%"/><ellipse cx="25" cy="30" rx="10%" ry="20%"/>',
    '<rect x="1cm" y="12pt" width="1in" height="2em" rx="8" ry="14" font-size="20"/>',
    '<rect style="x:10px;y:20px;width:50%;height:calc(50% - 10px);rx:9px" width="5"/>',
    "<style>circle{r:30px;cx:60px} path{d:path('M120 9h60v60z')}</style><circle cy='50'/><path/>",
    BOX.format('transform="rotate(30)" transform-origin="40 35"'),
    BOX.format('transform="scale(.8,1.2)" transform-origin="center"'),
    BOX.format('style="transform:rotate(.25turn);transform-origin:center;transform-box:fill-box"'),
    '<g style="transform:scale(.5) translateX(50%);transform-origin:bottom'
    ' right;transform-box:fill-box">' + BOX.format("") + "</g>",
    BOX.format('transform="translate(99)" style="transform:translate(1cm,10%) skewY(10deg)"'),
    BOX.format('transform="translate(50-5)rotate(20,30 40) , matrix(1 .2-.1 1 3e0 4)"'),
    BOX.format('style="translate:40px 5px;rotate:10deg;scale:1.2"'),
    '<path d="m20 20h40v40z l-15 60 30 0z M100 50a30 15 25 1150 10q10 30-20 30t-30-9s-9-9 0-31"/>',
    '<polyline points="10,10 90-0 50,80 7"/><path d=""/><path d="M5 5"/>'
    '<rect width="0" height="9"/>',
    '<switch><rect systemLanguage="xx" width="99" height="99"/><g requiredExtensions="urn:x">'
    f'{WEDGE}</g>{BOX.format("")}<circle r="90"/></switch>',
    f"<flowRoot><flowRegion>{BOX.format('')}</flowRegion></flowRoot><a>"
    f'<circle cx="150" cy="50" r="20"/></a>',
    f'<g visibility="hidden">{BOX.format("")}<circle cx="150" cy="50" r="20"'
    f' visibility="visible"/></g>',
    "<style>#g rect{display:none}</style>" + PAIR.format(""),
    "<style>.k>.a{fill:red} .a{fill:blue} g+circle{fill:#0ff}</style>" + PAIR.format(""),
    "<style>.a{fill:red}</style><style>rect{fill:#f0f} .a{fill:blue}</style>" + PAIR.format(""),
    "<style>rect{fill:red !important} #i{fill:blue}</style>" + PAIR.format('style="fill:#ff0"'),
    "<style>/* c */ @media print{.a{fill:red}} @media screen{circle{fill:blue}}</style>"
    + PAIR.format(""),
    "<style>:root{--c:rgb(0 0 255);color:red} [id=i]{fill:var(--c)}"
    " circle{fill:currentColor}</style>" + PAIR.format(""),
    "<style>g{fill:hsl(0,100%,50%)} .a{fill:inherit} svg>:not(g){fill:#00F;fill:nonsense}</style>"
    + PAIR.format(""),
    "<style>.u{fill:red} rect{fill-opacity:0}</style><defs>"
    '<circle id="c" cx="50" cy="50" r="20"/></defs>'
    '<use href="#c" class="u"/><use href="#c" x="50" fill="blue"/>' + BOX.format(""),
]
ROOTS = [
    'width="400" height="200" viewBox="0 0 200 100"',
    'width="4in" height="2in" viewBox="-20 -10 150 150"',
    'style="width:10cm;height:5cm" viewBox="0 0 100 100" preserveAspectRatio="none"',
    'width="100mm" height="50mm"',
]


@pytest.fixture(scope="module")
def page(browser):  # noqa: F811
    return browser.new_page(offline=True, viewport={"width": 400, "height": 200}, locale="en-US")


@pytest.mark.parametrize(
    ("body", "root"),
    [(body, ROOTS[0]) for body in BODIES] + [(BOX.format(""), root) for root in ROOTS[1:]],
    ids=range(len(BODIES) + len(ROOTS) - 1),
)
def test_every_pixel_has_the_colour_that_chromium_paints(page, svg_file, body, root):
    file = svg_file(body, root)
    page.goto(file.as_uri())
    seen = imread(io.BytesIO(page.screenshot()))[..., :3]
    sketch = sketch_of(
        parse_xml(file.read_text()), file, ReadOptions(dpi=96 if "400" in root else None)
    )
    pixels = {"mm": 96 / 25.4, "cm": 96 / 2.54, "in": 96}[sketch.units]
    x, y = np.meshgrid(np.arange(400) + 0.5, np.arange(200) + 0.5)
    expected, on_edge = np.ones_like(seen), np.zeros(x.shape, bool)
    for curve in (each for each in sketch.curves if each.style.fill):
        shape = shapely.Polygon(coordinates(traced(curve, 0.1 / pixels).points) * (pixels, -pixels))
        shape = shapely.make_valid(shape)
        expected[shapely.contains_xy(shape, x, y)] = (
            np.array([*bytes.fromhex(curve.colour[1:])]) / 255
        )
        on_edge |= shapely.contains_xy(shape.boundary.buffer(1), x, y)
    assert (expected < 1).any(axis=2).sum() > 500
    assert np.abs(seen - expected)[~on_edge].max() < 0.1
