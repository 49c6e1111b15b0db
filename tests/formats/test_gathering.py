import pytest

import nest
from nest.formats import read_stock
from nest.model.fabric import Match, Repeat
from nest.model.groups import Group

TAB = '<svg width="2in" height="1in" viewBox="0 0 2 1"><path d="M0 0H{}L0 1Z"/></svg>'


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "parts").mkdir()
    (tmp_path / "lid.svg").write_text(TAB.format(2))
    (tmp_path / "parts" / "tab.svg").write_text(TAB.format(1))
    (tmp_path / "panels.csv").write_text("Name,Length cm,Width cm,Qty\nside,60,40,2\ntop,80,30,1\n")
    (tmp_path / "rack.csv").write_text("Name,Length in,Width in,Qty\nply,96,48,3\n")
    return tmp_path


def test_files_folders_and_quantities_make_one_job(files):
    job = nest.read({"lid.svg": 4, files / "parts": 1, "panels.csv": 2}, units="mm")
    assert [(p.name, p.quantity) for p in job.parts] == [
        ("lid", 4),
        ("tab", 1),
        ("side", 4),
        ("top", 2),
    ]
    assert [round(p.size[0], 6) for p in job.parts] == [50.8, 25.4, 600, 800]
    with pytest.raises(nest.InputError, match="differ in units"):
        nest.read(["lid.svg", "panels.csv"])


def test_python_reads_what_the_command_reads(files, run):
    flags = "--units mm --sheet 8x4ft:2 --stock rack.csv --spacing 1/8in --no-parts-in-holes"
    assert run(f"convert lid.svg:4 panels.csv {flags} --rotations 0,180 -o a.json").status == 0
    options = {"sheet": "8x4ft:2", "stock": "rack.csv", "spacing": 3.175, "parts_in_holes": False}
    job = nest.read(["lid.svg:4", "panels.csv"], units="mm", rotations=[0, 180], **options)
    job.save("b.json")
    assert (files / "a.json").read_text() == (files / "b.json").read_text()
    assert not job.parts_in_holes and len(job.stock) == 2


def test_stock_is_converted(files):
    [ply] = read_stock("rack.csv", units="mm")
    assert (ply.name, ply.length, ply.width, ply.quantity) == ("ply", 2438.4, 1219.2, 3)
    assert read_stock(files / "rack.csv")[0].length == 96


@pytest.mark.parametrize("given", [[], {}, {"lid.svg": 0}, {"lid.svg": 1.5}, 7, [None], b"a"])
def test_odd_inputs_are_refused(files, given):
    with pytest.raises(nest.InputError):
        nest.read(given)


def test_an_unknown_option_is_named(files):
    with pytest.raises(TypeError, match="'kerff'"):
        nest.read("lid.svg", kerff=3)


def test_the_groups_of_two_inputs_stay_apart_with_their_rules(files):
    nest.read("panels.csv", group="box=*", same_sheet=True).save("a.json")
    nest.read("panels.csv", group=["box=side", "lid=TOP"], same_direction=True).save("b.json")
    job = nest.read(["a.json", "b.json"])
    assert [p.group for p in job.parts] == ["a/box", "a/box", "b/box", "lid"]
    one_way = Group(same_direction=True)
    assert dict(job.groups) == {"a/box": Group(same_sheet=True), "b/box": one_way, "lid": one_way}


def test_flags_give_rules_to_parts_and_stock(files, run):
    flags = "--clearance 1 --clearance s*=5mm --on-fold top --match side=10x5:y:seam --match 0x0"
    fabric = "--roll 150 --folds tube --repeat 5x4 --repeat-origin 1x0 --repeat-tolerance 2mm"
    assert run(f"convert panels.csv {flags} {fabric} -o job.json").status == 0
    job = nest.read("job.json")
    assert [(p.clearance, p.on_fold) for p in job.parts] == [(0.5, False), (1, True)]
    assert job.parts[0].matches == (Match((10, 5), "y", "seam"), Match((0, 0)))
    assert job.stock[0].folds == ("bottom", "top")
    assert job.stock[0].repeat == Repeat(5, 4, (1, 0), 0.2)
    assert nest.read("panels.csv", roll=150, repeat="x40mm").stock[0].repeat == Repeat(None, 4)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--clearance=-1", "--clearance: the clearance must be 0 or more, not -1"),
        ("--group box=door", "no part is named 'door'. The parts are 'side', 'top'"),
        ("--same-sheet", "no part is in a group"),
        ("--match side=4", "no match point"),
    ],
)
def test_a_wrong_rule_is_named(files, run, flags, message):
    outcome = run(f"convert panels.csv {flags}")
    assert outcome.status == 2 and message in outcome.err


def test_a_confined_list_finds_drawings_by_their_last_name_alone(files):
    (files / "order.csv").write_text("File,Qty\nC:\\jobs\\TAB.svg,2\n")
    assert nest.read("order.csv", within=files / "parts").parts[0].quantity == 2
    (files / "order.csv").write_text("File,Qty\n../lid.svg,2\n")
    with pytest.raises(nest.InputError, match="not among the files given"):
        nest.read("order.csv", within=files / "parts")
