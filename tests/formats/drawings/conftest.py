import ezdxf
import pytest

import nest

PAGE = 'width="200mm" height="100mm" viewBox="0 0 200 100"'
SPACES = (
    'xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" '
    'xmlns:inkscape="http://www.inkscape.org/namespaces/inkscape"'
)


@pytest.fixture
def svg_file(tmp_path):
    def svg_file(body, size=PAGE, head=""):
        (tmp_path / "a.svg").write_text(f"{head}<svg {SPACES} {size}>{body}</svg>", "utf-8")
        return tmp_path / "a.svg"

    return svg_file


@pytest.fixture
def read(svg_file):
    return lambda body, size=PAGE, head="", **options: nest.read(
        svg_file(body, size, head), **options
    )


@pytest.fixture
def drawn(tmp_path):
    """Reads what a function draws into the model space."""

    def drawn(draw, version="R2010", fmt="asc", **options):
        document = ezdxf.new(version, setup=["linetypes"], units=4 if version != "R12" else 0)
        draw(document.modelspace())
        document.saveas(tmp_path / "part.dxf", fmt=fmt)
        return nest.read(tmp_path / "part.dxf", **options)

    return drawn
