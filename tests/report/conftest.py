import pytest
from shapes import FRAME, NAMES, WEDGE

import nest


@pytest.fixture
def order():
    """Two patterns, the first cut three times, and a part that is left out."""
    frame, wedge, huge = NAMES
    parts = [
        nest.Part(frame, FRAME, quantity=7),
        nest.Part(wedge, WEDGE, quantity=1),
        nest.Part(huge, length=50, width=50),
    ]
    stock = nest.Stock("</script>plate", length=25, width=10, cost=12.5)
    sheets = [
        nest.Sheet(stock.name, [nest.Placement(frame, 0, 0), nest.Placement(frame, 10, 0)], 3),
        nest.Sheet(stock.name, [nest.Placement(frame, 0, 0), nest.Placement(wedge, 14, 2, 90)]),
    ]
    job = nest.Job(parts, stock, name="<i>order", units="cm")
    return nest.Layout(job, sheets, [nest.Unplaced(huge, 1, "it fits no stock")])
