import numpy as np
import pytest
from patterns import GRAIN, box, line, marks, piece, point, text, write

import nest
from nest.formats.garments.grading import graded, rule_points
from nest.formats.garments.pieces import boundary_points

RULES = """UNITS: METRIC
NUMBER OF SIZES: 3
SIZE LIST: S M
 L
SAMPLE SIZE: M
RULE: DELTA 1
0,0 0,0 0,0
RULE: DELTA 2
-20, 0   0, 0
40, 0
END
"""


@pytest.fixture
def pattern(tmp_path):
    def pattern(rules=RULES, *more, name="p.RUL"):
        corners = [(0, 0, 1), (400, 0, 2), (400, 200, 2), (0, 200, 1)]
        numbers = (text(f"# {rule}", 2, x, y) for x, y, rule in corners)
        (tmp_path / name).write_text(rules)
        own = box(400, 200), GRAIN, point(4, 100, 0, 5, 90), *numbers, *more
        return write(tmp_path / "p.dxf", piece("back", "M", *own))

    return pattern


def test_a_table_beside_the_pattern_grades_it_with_its_notches(pattern):
    assert nest.read_pattern(pattern()).sizes == ("S", "M", "L")
    small, large = nest.read(pattern(), sizes={"S": 1, "L": 1}).parts
    assert (small.size, large.size) == ((380, 200), (440, 200))
    assert marks(large, "NOTCH") == [[(110, 0), (110, 5)]]


def test_a_named_table_in_inches_along_the_grade_line(pattern, tmp_path):
    rules = RULES.replace("METRIC", "ENGLISH").replace("40, 0", "0, -1")
    file = pattern(rules, line(5, 0, 0, 0, 100), name="other.rul")
    [part] = nest.read(file, sizes={"L": 1}, grade_rules=tmp_path / "other.rul").parts
    assert part.size == pytest.approx((425.4, 200))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("DELTA 2", "DELTA 3", "piece 'back', size 'L': it uses rule '2'.*--grade-rules"),
        ("SAMPLE SIZE: M", "SAMPLE SIZE: S", "grades from size 'S'.*drawn in size 'M'"),
        ("40, 0", "", "size 'L' cannot be graded.*rule '2' needs an x and a y for each of 3"),
        ("SIZES: 3", "SIZES: 4", "SIZE LIST"),
    ],
)
def test_a_table_that_does_not_fit_matters_only_for_other_sizes(pattern, old, new, message):
    file = pattern(RULES.replace(old, new))
    assert nest.read(file).parts[0].size == (400, 200)
    with pytest.raises(nest.InputError, match=message):
        nest.read(file, sizes={"L": 1})


@pytest.mark.parametrize(("name", "mm"), [("WM SLIM TANK.DXF", 1 / 25.4), ("ORILEGWB_AAMA.DXF", 1)])
def test_points_without_a_rule_land_where_gerber_puts_them(shared, name, mm):
    for own in nest.read_pattern(shared / "files" / "garment" / name)._pieces:
        sample, largest = (boundary_points(own.sizes[size], mm / 20) for size in ("36", "52"))
        moves = {}
        for place, rule, layer in rule_points(own.sizes["36"]):
            gaps = np.linalg.norm(sample - place, axis=1)
            if layer == "1" or rule not in moves:
                moves[rule] = (largest - sample)[gaps.argmin()]
        result = boundary_points(graded(own.sizes["36"], moves, mm / 10, mm / 20), mm / 20)
        assert np.abs(result - largest).max() < 0.01 * mm
