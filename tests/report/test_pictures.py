import re
from xml.etree import ElementTree

import pytest
from matplotlib.figure import Figure
from matplotlib.image import imread
from shapes import FRAME, laid, on_roll

import nest

NAME = "<b>&$x_$\x1b角"


@pytest.fixture
def layout():
    job = on_roll([nest.Part(NAME, FRAME, quantity=2)], 10, name=NAME, units="cm")
    return laid(job, (NAME, 0, 0), (NAME, 10, 0))


def test_svg_keeps_names_as_text_and_is_true_to_scale(layout, tmp_path):
    layout.save(tmp_path / "out.svg")
    root = ElementTree.parse(tmp_path / "out.svg").getroot()
    paths = root.findall(".//{*}g[@id='parts']/{*}g")
    assert [path.findtext("{*}title") for path in paths] == ["<b>&$x_$\\x1b角"] * 2
    centimetres_a_unit = float(root.get("width")[:-2]) / float(root.get("viewBox").split()[2])
    xs = [float(x) for x in re.findall(r"([-\d.]+),", paths[0].find("{*}path").get("d"))]
    assert (max(xs) - min(xs)) * centimetres_a_unit == pytest.approx(10)


def test_png_shows_the_parts_with_their_holes_open(layout, tmp_path):
    layout.save(tmp_path / "out.PNG")
    pixels = imread(tmp_path / "out.PNG")[..., :3]
    coloured = (pixels.max(axis=2) - pixels.min(axis=2) > 0.1).mean()
    assert 0.25 < coloured < 0.36  # The frames cover 36% of the roll, and the axes add a border.


def test_plot_draws_on_given_axes(layout):
    ax = Figure().add_subplot()
    assert layout.plot(ax) is ax
    assert "36.00%" in ax.get_title("left")


def test_long_names_keep_the_ends_that_tell_them_apart():
    names = [f"Kitchen base cabinet carcass panel {k}" for k in (101, 102)]
    job = on_roll([nest.Part(name, length=10, width=10) for name in names], 10)
    ax = laid(job, (names[0], 0, 0), (names[1], 10, 0)).plot(Figure((20, 12)).add_subplot())
    shown = [text.get_text() for text in ax.texts if "Kitchen" in text.get_text()]
    assert [text[-3:] for text in shown] == ["101", "102"] * 2


def test_a_name_that_no_font_has_is_in_the_key_at_full_size():
    names = ["plate", "\U00017000\U00017001\U00017002"]  # Tangut
    job = on_roll([nest.Part(name, length=10, width=10) for name in names], 10)
    ax = laid(job, (names[0], 0, 0), (names[1], 10, 0)).plot(Figure((20, 12)).add_subplot())
    plain, coded = (text for text in ax.texts if text.get_text().startswith("1 x "))
    assert coded.get_text() == r"1 x \U00017000\U00017001\U00017002"
    assert coded.get_size() == pytest.approx(plain.get_size())
