"""What the headings of a list mean."""

import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

from nest.model.errors import InputError
from nest.model.validate import shown

# Each column's headings, in lower case without accents or punctuation; the surest come first.
HEADINGS = {
    "length": "length len lange laenge longueur lunghezza largo longitud lengte comprimento langd "
    "dlugosc cutlength cuttinglength l height hohe hoehe hauteur h x",
    "width": "width wid breite largeur larghezza ancho breedte largura bredd szerokosc cutwidth "
    "cuttingwidth w b depth tiefe y",
    "quantity": "quantity qty qnty quant count pcs pieces copies anzahl menge stuck stueck stk "
    "quantite qte quantita cantidad aantal quantidade antal ilosc amount demand q n number "
    "stuckzahl stueckzahl qtyreq qtyreqd qtyrequired quantityrequired orderqty orderquantity",
    "least": "minquantity minqty minimumquantity quantitymin qtymin mindestmenge",
    "most": "maxquantity maxqty maximumquantity quantitymax qtymax hochstmenge",
    "name": "name partname label designation bezeichnung part piece teil nom nombre nome naam "
    "description component item id partno partnumber ref no nr pos",
    "material": "material materiau matiere materiale materiaal werkstoff fabric materialname",
    "thickness": "thickness thick thk dicke starke staerke epaisseur spessore espesor dikte t",
    "file": "file filename drawing dxf svg path datei zeichnung fichier",
    "rotations": "rotations rotation angles rotate canrotate allowrotation drehung drehen",
    "grain": "grain graindirection maserung faserrichtung fil veta",
    "mirror": "mirror mirrored flip spiegeln",
    "enabled": "enabled active include use aktiv actif",
    "cost": "cost price value preis kosten prix costo precio",
    "units": "units unit einheit unite",
}
SIZES = ("length", "width")
UNIT_WORDS = {
    "mm": r"mm|millimet(?:er|re)s?",
    "cm": r"cm|centimet(?:er|re)s?",
    "m": r"m|met(?:er|re)s?",
    "in": r"in|inch|inches|zoll|\"|''",
    "ft": r"ft|feet|foot|'",
}
_ANY_UNIT = "|".join(UNIT_WORDS.values())


class Column(NamedTuple):
    place: int
    unit: str | None


def unit_named(word: str) -> str | None:
    word = word.strip(" .").lower()
    return next((unit for unit, words in UNIT_WORDS.items() if re.fullmatch(words, word)), None)


def columns_in(row: Sequence[str], needs: str = "width") -> dict[str, Column] | None:
    """The columns by meaning, if this row heads a list of files or of what it `needs`."""
    headings = [_heading(cell) for cell in row]
    words = [word for word, _ in headings]
    columns = {}
    for meaning, known in HEADINGS.items():
        word = next((each for each in known.split() if each in words), None)
        if word is not None:
            columns[meaning] = Column(words.index(word), headings[words.index(word)][1])
    if "file" not in columns and (needs not in columns or len(columns) < 2 - ("length" in words)):
        return None
    for meaning in ("length", "width", "quantity"):
        if meaning in columns and words.count(words[columns[meaning].place]) > 1:
            raise InputError(
                f"two columns are headed {shown(row[columns[meaning].place])}. Rename one."
            )
    return columns


def _heading(cell: str) -> tuple[str, str | None]:
    text = unicodedata.normalize("NFKD", cell).lower().replace("ł", "l")
    found = re.search(rf"[\s_(\[/,-]+(?:in\s+)?({_ANY_UNIT})\.?\s*[)\]]?[\s:*]*$", text)
    text = re.sub(r"[(\[].*", "", text[: found.start()] if found else text)
    return re.sub("[^a-z]", "", text), unit_named(found[1]) if found else None
