"""Garment patterns for tests, written tag by tag as the exporters write them."""


def outline(*points, layer=1, closed=True):
    vertices = [tag for x, y in points for tag in (0, "VERTEX", 8, layer, 10, x, 20, y)]
    return [0, "POLYLINE", 8, layer, 66, 1, 70, int(closed), *vertices, 0, "SEQEND"]


def box(length, width, layer=1, inset=0):
    a, x, y = inset, length - inset, width - inset
    return outline((a, a), (x, a), (x, y), (a, y), layer=layer)


def line(layer, x, y, x2, y2):
    return [0, "LINE", 8, layer, 10, x, 20, y, 11, x2, 21, y2]


def point(layer, x, y, depth=0, angle=None):
    return [0, "POINT", 8, layer, 10, x, 20, y, 30, depth, *([] if angle is None else [50, angle])]


def text(words, layer=1, x=0, y=0):
    return [0, "TEXT", 8, layer, 10, x, 20, y, 40, 2, 1, words]


def block(name, *entities):
    return name, [tag for entity in entities for tag in entity]


def piece(name, size, *entities, quantity=1, fabric=None):
    notes = [f"Piece Name: {name}", f"Size: {size}", f"Quantity: {quantity}"]
    return block(
        f"{name}_{size}", *entities, *map(text, notes + [f"Fabric: {fabric}"] * bool(fabric))
    )


GRAIN = line(7, 10, 10, 60, 10)
STYLE = ("Style Name: test", "Sample Size: M", "Units: METRIC")


def write(path, *blocks, style=STYLE, encoding="utf-8"):
    tags = [0, "SECTION", 2, "BLOCKS"]
    for name, entities in blocks:
        tags += [0, "BLOCK", 8, 1, 2, name, 70, 0, 10, 0, 20, 0, *entities, 0, "ENDBLK"]
    tags += [0, "ENDSEC", 0, "SECTION", 2, "ENTITIES", *(t for note in style for t in text(note))]
    tags += [tag for name, _ in blocks for tag in (0, "INSERT", 8, 1, 2, name, 10, 0, 20, 0)]
    path.write_bytes("\r\n".join(map(str, [*tags, 0, "ENDSEC", 0, "EOF", ""])).encode(encoding))
    return path


def marks(part, layer):
    """Their points, rounded and sorted."""
    curves = (curve for curve in part.drawing.marks if curve.layer == layer)
    return sorted([(round(x, 3), round(y, 3)) for x, y in curve.points] for curve in curves)
