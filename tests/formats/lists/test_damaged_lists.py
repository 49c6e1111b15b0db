"""A list that is cut off or changed gives a job or an InputError, and nothing else."""

import io
import random
import zipfile
from pathlib import Path

import pytest

import nest

EXPORTS = Path(__file__).parent / "libreoffice"
TEXT = (
    b"All sizes in mm\nNo.,Part,Cut size,,Size,Qty,Material,Thk,Grain,Group,Same sheet,Match,"
    b"Price\n"
    b',,L,W,,,,,,,,,\n1,"side, left",1\'200,11 1/4",,2 pairs,Oak,18,along,A,yes,1x2:y,"1,5"\n'
    b'2,top,,,800 x 300 x 6,3,"""",,horizontal,A,,,\n18mm MDF\nTotal,,,,,7\n'
    b"Stock\nLength,Width,Qty,Folds,Repeat\n2.8 m,2070,9,tube,5x4\n"
)
SPECIAL = b"\",;\t\n\r .'x/-=#0\0\xe4"


def damaged(data, rng):
    for _ in range(rng.choice([1, 1, 3])):
        place, byte = rng.randrange(len(data) + 1), rng.choice([*SPECIAL, rng.randrange(256)])
        data = rng.choice(
            [
                data[:place],
                data[:place] + bytes([byte]) + data[place + 1 :],
                data[:place] + bytes([byte]) + data[place:],
                data[:place] + data[place + rng.randrange(1, 30) :],
            ]
        )
    return data


def damaged_inside(data, rng):
    """The archive's checksums would refuse most damage before a sheet is read."""
    result = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as whole, zipfile.ZipFile(result, "w") as archive:
        victim = rng.choice([*whole.namelist(), *["xl/worksheets/sheet1.xml"] * 10])
        for name in whole.namelist():
            archive.writestr(
                name, (damaged if name == victim else lambda d, _: d)(whole.read(name), rng)
            )
    return result.getvalue()


@pytest.mark.parametrize(
    ("name", "damage", "count"),
    [
        ("", damaged, 600),
        ("german.csv", damaged, 200),
        ("saved.xlsx", damaged, 30),
        ("saved.xlsx", damaged_inside, 80),
    ],
)
def test_damage(tmp_path, name, damage, count):
    data, file = (EXPORTS / name).read_bytes() if name else TEXT, tmp_path / (name or "a.csv")
    rng, jobs = random.Random(1), 0
    file.write_bytes(data)
    assert len(nest.read(file).parts) == 2
    for _ in range(count):
        file.write_bytes(damage(data, rng))
        try:
            read = rng.choice([nest.read, nest.read, nest.read_stock])
            jobs += bool(read(file, bar=rng.choice([None, None, None, 6000])))
        except nest.InputError as error:
            assert file.name in str(error) or "bars" in str(error)
    assert jobs < count
