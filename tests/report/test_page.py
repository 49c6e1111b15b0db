"""The HTML report, in headless Chromium."""

import pytest
from chromium import browser  # noqa: F401
from playwright.sync_api import expect
from shapes import FRAME, NAMES, laid, mixed_job, quick

import nest


@pytest.fixture
def show(browser, tmp_path):  # noqa: F811
    """Opens a layout's report, which must ask for no other file and raise no error."""
    page, path, troubles = browser.new_page(offline=True), tmp_path / "report.html", []
    page.on("pageerror", lambda error: troubles.append(error))
    page.on("request", lambda asked: asked.url == path.as_uri() or troubles.append(asked.url))

    def show(layout, **options):
        layout.save(path, **options)
        page.goto(path.as_uri())
        page.wait_for_function("() => picture.viewer?.still.view")
        return page

    yield show
    page.close()
    assert troubles == []


def on_screen(page, sheet, x, y):
    """Where a point of a sheet is in the window."""
    return page.evaluate("(at) => picture.viewer.onScreen(...at)", [sheet, x, y])


def colour_at(page, x, y):
    script = """async ([x, y]) => {
        await new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)));
        const box = picture.getBoundingClientRect();
        return [...picture.viewer.pen.getImageData(x - box.x, y - box.y, 1, 1).data];
    }"""
    return bytes(page.evaluate(script, [x, y])[:3]).hex()


def test_names_stay_text(show, order):
    page = show(order)
    expect(page.locator("h1")).to_have_text("<i>order")
    expect(page.locator("#parts td:first-child")).to_have_text(list(NAMES))
    expect(page.locator("#stock")).to_contain_text("</script>plate")


def test_hovering_names_the_part_but_not_its_hole(show, order):
    page = show(order)
    page.mouse.move(*on_screen(page, 1, 13.5, 3))
    expect(page.locator("#details")).to_contain_text("=1+1")
    expect(page.locator("#details")).to_contain_text("sheet 2, at (14, 2)")
    expect(page.locator("#parts tr.hovered")).to_contain_text("=1+1")
    page.mouse.move(*on_screen(page, 0, 5, 5))
    expect(page.locator("#details")).to_be_hidden()


def test_the_table_and_the_picture_are_linked(show, order):
    page = show(order)
    frame = on_screen(page, 0, 0.5, 2)
    assert colour_at(page, *frame) == "56b4e9"
    page.locator("#parts tr", has_text="=1+1").click()
    assert colour_at(page, *frame) != "56b4e9"
    page.mouse.click(*frame)
    expect(page.locator("#parts tr.chosen")).to_contain_text(NAMES[0])


def test_zoom_pan_and_the_sheet_picker(show, order):
    page = show(order)
    (x, y), (end, _) = on_screen(page, 0, 5, 5), on_screen(page, 0, 25, 5)
    page.mouse.move(x, y)
    page.mouse.wheel(0, -400)
    page.wait_for_function(
        "(zoom) => picture.viewer.view.zoom * picture.viewer.data.scale > zoom", arg=(end - x) / 10
    )
    assert on_screen(page, 0, 5, 5) == pytest.approx([x, y], abs=3)
    page.mouse.down()
    page.mouse.move(x + 50, y + 30)
    page.mouse.up()
    assert on_screen(page, 0, 5, 5) == pytest.approx([x + 50, y + 30], abs=3)
    page.select_option("#sheet", "1")
    box = page.locator("#picture").bounding_box()
    middle = [box["x"] + box["width"] / 2, box["y"] + box["height"] / 2]
    assert on_screen(page, 1, 12.5, 5) == pytest.approx(middle, abs=2)


def test_a_run_shows_its_rise(show):
    expect(show(quick(mixed_job())).locator("#history .curve")).to_be_visible()


def test_a_machine_s_paths_are_drawn_where_it_cuts(show):
    job = nest.Job(
        [nest.Part("frame", FRAME)], nest.Stock("plate", length=20, width=14), units="cm"
    )
    page = show(laid(job, ("frame", 2, 2)), machine=nest.machine("grbl-laser", cut_width=8, lead=0))
    expect(page.locator("#cutting")).to_contain_text("frame")
    assert [at[2] for at in page.evaluate("picture.viewer.overlay.order")] == [1, 2]
    x, y = on_screen(page, 0, 1.6, 6)  # Half a cut width outside the part.
    with_paths = colour_at(page, x, y)
    page.get_by_label("Toolpaths").uncheck()
    assert colour_at(page, x, y) == "e9e7e1" != with_paths
