import math

import pytest

import nest

MM = 'width="200mm" height="100mm" viewBox="0 0 400 200"'


@pytest.mark.parametrize(
    ("size", "options", "units", "length"),
    [
        (MM, {}, "mm", 48),
        ('width="4in" height="2in" viewBox="0 0 400 200"', {}, "in", 0.96),
        ('width="400" height="200"', {}, "mm", 25.4),
        ('viewBox="0 0 400 200"', {"dpi": 48}, "mm", 50.8),
        ('viewBox="0 0 400 200"', {"assume_units": "cm"}, "cm", 96),
        ("", {}, None, 96),
    ],
)
def test_scale(read, size, options, units, length):
    job = read('<rect width="96" height="10"/>', size, **options)
    assert (job.units, job.parts[0].size[0]) == (units, pytest.approx(length, rel=1e-9))


@pytest.mark.parametrize(
    ("body", "area"),
    [
        ('<circle r="20"/>', 400 * math.pi),
        ('<ellipse rx="20" ry="10" transform="rotate(30)"/>', 200 * math.pi),
        ('<circle r="10" transform="scale(2,1)"/>', 200 * math.pi),
        ('<rect width="40" height="30" rx="5"/>', 1200 - 25 * (4 - math.pi)),
        ('<path d="M0 0h40v40h-40z M10 10h10v10h-10z"/>', 1500),
        ('<path d="M0 0Q20 60 40 0z"/>', 800),
        ('<path d="M0 0A20 20 0 0 1 40 0L20 30z"/>', 200 * math.pi + 600),
        (
            '<polygon points="0,0 40,0 0,30"/><rect x="99" width="9" height="9" display="none"/>',
            600,
        ),
    ],
)
def test_shapes(read, body, area):
    [part] = read(body, MM).parts
    assert 4 * part.area == pytest.approx(area, rel=4e-3)


def test_y_points_up_so_that_a_part_keeps_its_hand(read):
    [part] = read('<polygon points="0,0 40,0 0,30"/>', MM).parts
    assert {(round(x), round(y)) for x, y in part.outline} == {(0, 15), (20, 15), (0, 0)}


def test_use_and_colours_as_layers(read):
    shape = '<symbol id="s" fill="none"><rect width="40" height="40" stroke="red"/>'
    shape += '<circle cx="20" cy="20" r="5" stroke="blue"/></symbol>'
    body = shape + '<use href="#s"/><use href="#s" x="60"/><use href="other.svg#s"/>'
    assert [(p.quantity, len(p.drawing.holes)) for p in read(body).parts] == [(2, 1)]
    assert [len(p.drawing.holes) for p in read(body, mark_layers="#0000ff").parts] == [0]


def test_a_use_that_refers_to_itself_is_refused(read):
    with pytest.raises(nest.InputError, match="refers to itself"):
        read('<g id="a"><use href="#a"/></g>')


ILLUSTRATOR = "<!-- Generator: Adobe Illustrator 27.0.0, SVG Export Plug-In -->"


@pytest.mark.parametrize(
    ("head", "size", "length", "warns"),
    [
        (ILLUSTRATOR, 'viewBox="0 0 612 792"', 25.4, False),
        (ILLUSTRATOR, 'width="612px" height="792px" viewBox="0 0 612 792"', 25.4, False),
        (ILLUSTRATOR, 'width="100mm" height="100mm" viewBox="0 0 100 100"', 72, False),
        ("", 'id="Layer_1" data-name="Layer 1" viewBox="0 0 612 792"', 25.4, True),
        ("", 'inkscape:version="0.91 r13725" width="744" height="1052"', 20.32, True),
        ("", 'style="width:100mm;height:50mm" viewBox="0 0 200 100"', 36, False),
        (
            "",
            'width="9mm" height="9mm" style="width:200mm;height:1m" viewBox="0 0 200 9"',
            72,
            False,
        ),
        ("", 'width="100%" height="100%" viewBox="0 0 400 200"', 19.05, True),
    ],
)
def test_the_size_of_a_pixel(read, caplog, head, size, length, warns):
    [part] = read('<rect width="72" height="5"/>', size, head).parts
    assert (part.size[0], bool(caplog.text)) == (pytest.approx(length), warns)


def test_illustrators_entities_and_switch(read):
    head = '<!DOCTYPE svg [<!ENTITY ns_ai "urn:ai"><!ENTITY st0 "fill:none;stroke:red;">]>'
    body = '<switch><foreignObject requiredExtensions="&ns_ai;"/>'
    body += '<g><rect style="&st0;" width="40" height="30"/></g></switch>'
    [part] = read(body, head=head).parts
    assert (part.area, part.drawing.outline[0].colour) == (pytest.approx(1200), "#ff0000")


@pytest.mark.parametrize(("side", "warns"), [(200, False), (20, True)])
def test_a_clip_that_hides_some_of_a_shape_is_reported(read, caplog, side, warns):
    body = f'<clipPath id="c"><rect width="{side}" height="{side}"/></clipPath>'
    [part] = read(body + '<rect width="40" height="30" clip-path="url(#c)"/>').parts
    assert (part.area, "clipped" in caplog.text) == (pytest.approx(1200), warns)
