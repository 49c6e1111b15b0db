import pytest
from patterns import marks

import nest

SVG = """<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink"
 class="freesewing" width="900mm" height="700mm" viewBox="0 0 900 700">
<g id="fs-stack-top.back" transform="translate(20, 30)"><g id="fs-stack-top.back-part-top.back">
 <path class="fabric" d="M 0,0 L 200,0 L 200,500 L 0,500 z"/>
 <path class="fabric sa" d="M 0,0 L 0,-10 L 210,-10 L 210,500"/>
 <path class="fabric sa" d="M 210,500 L 210,530 L 0,530 L 0,500"/>
 <path class="note" marker-start="url(#cutonfoldFrom)" d="M 0,475 L 15,475 L 15,25 L 0,25"/>
 <path class="scalebox metric" d="M 50,50 L 150,50 L 150,100 L 50,100 z"/>
 <text><tspan>Cut 1 on the fold from main fabric</tspan></text>
 <use x="200" y="100" xlink:href="#notch"/>
</g></g>
<g id="fs-stack-top.cuff-part-top.cuff" transform="translate(400, 0)">
 <path class="fabric" d="M 0,0 L 100,0 L 100,50 L 0,50 z"/>
 <path class="note" marker-start="url(#grainlineFrom)" d="M 90,25 L 10,25"/>
 <text><tspan>notes:cut,2,notes:from,notes:lining,</tspan></text>
</g></svg>"""


def test_allowance_fold_grain_notches_and_cutting_instructions(tmp_path):
    (tmp_path / "top.svg").write_text(SVG)
    back, cuff = nest.read(tmp_path / "top.svg").parts
    assert (back.name, back.material, back.quantity, back.holes) == ("back", "fabric", 1, ())
    assert back.area == pytest.approx(540 * 420) and back.size == pytest.approx((540, 420))
    assert marks(back, "NOTCH") == [[(110, 0), (110, 5)], [(110, 420), (110, 415)]]
    assert (cuff.material, cuff.quantity, cuff.size) == ("lining", 2, pytest.approx((100, 50)))


def test_the_seam_line_in_valentinas_svg_is_no_hole(tmp_path):
    (tmp_path / "back.svg").write_text(
        """<svg xmlns="http://www.w3.org/2000/svg" width="300mm" height="500mm"
 viewBox="0 0 300 500" baseProfile="tiny"><title>Pattern</title><g fill="none" stroke="black">
<path d="M10,10 L190,10 L190,390 L10,390 L10,10"/><path d="M0,0 L200,0 L200,400 L0,400 L0,0"/>
<path d="M0,100 L5,100"/><path d="M99,300 L97,295 L101,295 L99,300 L99,90"/>
<text x="50" y="50">Back</text><text x="50" y="70">Cut 2</text></g></svg>"""
    )
    back, other = nest.read(tmp_path / "back.svg").parts
    assert (back.name, other.name, back.holes) == ("Back", "Back mirrored", ())
    assert back.size == pytest.approx((400, 200)) and len(marks(back, "NOTCH")) == 1
