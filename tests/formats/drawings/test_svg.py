import math

import pytest

import nest

MM = 'width="200mm" height="100mm" viewBox="0 0 400 200"'


@pytest.fixture
def read(tmp_path):
    def read(body, size=MM, **options):
        (tmp_path / "a.svg").write_text(
            f'<svg xmlns="http://www.w3.org/2000/svg" {size}>{body}</svg>'
        )
        return nest.read(tmp_path / "a.svg", **options)

    return read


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
    [part] = read(body).parts
    assert 4 * part.area == pytest.approx(area, rel=4e-3)


def test_y_points_up_so_that_a_part_keeps_its_hand(read):
    [part] = read('<polygon points="0,0 40,0 0,30"/>').parts
    assert {(round(x), round(y)) for x, y in part.outline} == {(0, 15), (20, 15), (0, 0)}


def test_use_and_colours_as_layers(read):
    shape = '<symbol id="s"><rect width="40" height="40"/>'
    shape += '<circle cx="20" cy="20" r="5" stroke="red"/></symbol>'
    body = shape + '<use href="#s"/><use href="#s" x="60"/><use href="other.svg#s"/>'
    assert [(p.quantity, len(p.holes)) for p in read(body).parts] == [(2, 1)]
    assert [(p.quantity, len(p.holes)) for p in read(body, mark_layers="#ff0000").parts] == [(2, 0)]


def test_a_use_that_refers_to_itself_is_refused(read):
    with pytest.raises(nest.InputError, match="refers to itself"):
        read('<g id="a"><use href="#a"/></g>')
