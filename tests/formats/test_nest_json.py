import json
from importlib.resources import files
from pathlib import Path

import jsonschema
import pytest
from referencing import Registry, Resource
from shapes import ELL, FRAME, laid, on_roll

import nest
from nest.model import limits

RELEASED = Path(__file__).parent / "released"
JOB = {
    "format": "nest-job/1",
    "stock": [{"name": "roll", "width": 10}],
    "parts": [{"name": "côté", "length": 2, "width": 1}],
}


def read(tmp_path, content):
    path = tmp_path / "job.json"
    path.write_bytes(content if isinstance(content, bytes) else json.dumps(content).encode())
    return nest.read(path)


def validator(name):
    folder = files("nest") / "schemas"
    schemas = {each.name: json.loads(each.read_text()) for each in folder.iterdir()}
    registry = Registry().with_resources((k, Resource.from_contents(v)) for k, v in schemas.items())
    jsonschema.Draft202012Validator.check_schema(schemas[name])
    return jsonschema.Draft202012Validator(schemas[name], registry=registry)


@pytest.fixture
def layout():
    parts = [
        nest.Part("frame <&>", FRAME, rotations="free"),
        nest.Part("角", ELL, mirror=True, tilt=2),
        nest.Part("tile", length=0.1, width=1 / 3),
    ]
    job = on_roll(parts, 12, name="all fields", units="in", spacing=0.25, margin=0.5)
    return laid(job, ("frame <&>", 1, 1), ("角", 3, 7, 1.5, True), ("tile", 12, 1))


def test_a_saved_layout_and_job_read_back_equal_and_fit_the_schemas(layout, tmp_path):
    layout.save(tmp_path / "layout.json")
    layout.job.save(tmp_path / "job.json")
    assert nest.read_layout(tmp_path / "layout.json") == layout
    assert nest.read(tmp_path / "job.json") == nest.read(tmp_path / "layout.json") == layout.job
    for kind in ("layout", "job"):
        validator(f"nest-{kind}-1.json").validate(
            json.loads((tmp_path / f"{kind}.json").read_bytes())
        )


def test_files_of_the_first_release_still_open(layout):
    assert nest.read(RELEASED / "nest-job-1.json") == layout.job
    assert nest.read_layout(RELEASED / "nest-layout-1.json") == layout


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_any_common_encoding_reads_the_same(tmp_path, encoding):
    text = json.dumps(JOB, ensure_ascii=False, indent=1).replace("\n", "\r\n")
    assert read(tmp_path, text.encode(encoding)) == read(tmp_path, JOB)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"spaceing": 1}, "unknown field 'spaceing'. Did you mean 'spacing'"),
        ({"format": "nest-job/2"}, "Upgrade nest"),
        ({"units": "furlong"}, "units must be"),
        ({"parts": [{"name": "a", "outline": ELL, "qty": 2}]}, "part 'a': unknown field 'qty'"),
        ({"parts": [{"outline": ELL}]}, "part number 1: the field 'name' is missing"),
        (
            {"parts": [{"name": "a", "length": "2", "width": 1}]},
            "part 'a': length must be a number",
        ),
        ({"parts": {}}, "parts must be a list"),
        ({"cuts": "laser"}, "cuts must be any or guillotine"),
        ({"objective": "max-fun"}, "objective must be"),
        ({"stock": [{"name": "s"}]}, "stock 's': it has no size"),
    ],
)
def test_the_reader_and_the_schema_refuse_the_same(tmp_path, change, message):
    with pytest.raises(nest.InputError, match=f"job.json: .*{message}"):
        read(tmp_path, JOB | change)
    assert not validator("nest-job-1.json").is_valid(JOB | change)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (json.dumps(JOB).encode()[:-20], "cut short"),
        (b"", "empty"),
        (b'{"parts": [], "parts": []}', "given twice"),
        (b'{"parts": ' + b"[" * 10**5 + b"]" * 10**5 + b"}", "nested too deeply"),
        (b"\x89PNG\r\n\x1a\n\0\0\0", "not a text file"),
        (json.dumps(JOB).replace("2,", "NaN,").encode(), "length must be a finite number"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_broken_file_says_how(tmp_path, content, message):
    with pytest.raises(nest.InputError, match=message):
        read(tmp_path, content)


def test_a_file_past_the_limit_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", 50)
    with pytest.raises(nest.InputError, match="larger than the limit"):
        read(tmp_path, JOB)


def test_an_invalid_layout_is_not_written(layout, tmp_path):
    with pytest.raises(nest.InvalidLayoutError, match="1 wanted"):
        laid(layout.job, ("tile", 1, 1)).save(tmp_path / "out.svg")
    assert not list(tmp_path.iterdir())


def test_a_failed_write_keeps_the_old_file(layout, tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    (tmp_path / "out.json").write_text("old")
    monkeypatch.setattr("os.fsync", full)
    with pytest.raises(nest.OutputError, match="No space left"):
        layout.save(tmp_path / "out.json")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_every_field_of_stock_survives_a_file(tmp_path):
    flaws = [nest.Flaw([(1, 1), (2, 1), (1, 2)], 3)]
    job = nest.Job(
        [nest.Part("a", ELL, quantity=None, min_quantity=1, value=2, min_grade=1, material="oak")],
        [
            nest.Stock("plate", length=9, width=8, margins={"top": 1}, flaws=flaws, cost=0),
            nest.Stock("hide", FRAME, quantity=2, material="oak"),
        ],
    )
    layout = laid(job, ("a", 3, 3, 0, False, True))
    layout.save(tmp_path / "out.json")
    assert nest.read_layout(tmp_path / "out.json") == layout
    validator("nest-layout-1.json").validate(json.loads((tmp_path / "out.json").read_bytes()))
