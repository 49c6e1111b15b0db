"""The HTML report, in headless Chromium."""

import shutil

import pytest
from playwright.sync_api import expect, sync_playwright
from shapes import NAMES, mixed_job, quick

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]


@pytest.fixture(scope="module")
def browser():
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if program is None:
        pytest.skip("there is no chromium on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=QUIET)


@pytest.fixture
def show(browser, tmp_path):
    """Opens a layout's report, which must ask for no other file and raise no error."""
    page, path, troubles = browser.new_page(offline=True), tmp_path / "report.html", []
    page.on("pageerror", lambda error: troubles.append(error))
    page.on("request", lambda asked: asked.url == path.as_uri() or troubles.append(asked.url))

    def show(layout):
        layout.save(path)
        page.goto(path.as_uri())
        page.wait_for_function("() => still.view !== null")
        return page

    yield show
    page.close()
    assert troubles == []


def on_screen(page, sheet, x, y):
    """Where a point of a sheet is in the window."""
    script = """([sheet, x, y]) => {
        const [dx, dy] = data.sheets[sheet].shift, box = canvas.getBoundingClientRect();
        return [box.x + view.x + view.zoom * (dx + x * data.scale),
                box.y + view.y - view.zoom * (dy + y * data.scale)];
    }"""
    return page.evaluate(script, [sheet, x, y])


def colour_at(page, x, y):
    script = """async ([x, y]) => {
        await new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)));
        const box = canvas.getBoundingClientRect();
        return [...pen.getImageData(x - box.x, y - box.y, 1, 1).data];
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
        "(zoom) => view.zoom > zoom", arg=(end - x) / 20 / page.evaluate("data.scale") * 2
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
