"""What a column holds, as far as its heading tells."""

import re
import unicodedata
from collections.abc import Sequence

MOST_HEADINGS = 256
UNIT = re.compile(r"[(\[].{0,20}[)\]]|units?|[kcm]?m|mi|ft|px|deg(rees)?|°[NE]?|%|-|", re.I)

# For each role the headings that give it, the most telling first. These decide the ids that jobs
# and changes refer to, so a new spelling goes into `_WORDS`, which is tried only afterwards.
_HEADINGS = {
    "x": ("x", "easting", "east"),
    "y": ("y", "northing", "north"),
    "z": ("z",),
    "lat": ("lat", "latitude", "latitud", "latitudine", "breitengrad", "breite"),
    "lon": ("lon", "lng", "long", "longitude", "longitud", "longitudine", "langengrad", "lange"),
    "id": ("id", "node", "no", "nr", "number", "index", "cityid", "nodeid", "stopid"),
}
_FILLER = {"coord", "coordinate", "coords", "pos", "position", "gps", "deg", "degrees", "km", "m"}

# A heading has a role if one of its words matches.
_WORDS = {
    "x": r"(utm|coord|pos|point|loc)?x(coord|coordinate|cor|pos|koord|koordinate|loc)?|eastings?"
    r"|rechtswert|ostwert",
    "y": r"(utm|coord|pos|point|loc)?y(coord|coordinate|cor|pos|koord|koordinate|loc)?|northings?"
    r"|hochwert|nordwert",
    "lat": r"(?!flat$)\w*lat|\w*latt?itud\w*|lat[td]|latdd|latdeg|breitengrad|breedtegraad"
    r"|breddegrad|leveysaste|szerokosc|sirka|enlem|szelesseg|широта|纬度|緯度|위도",
    "lon": r"\w*(lon|lng|long)|\w*lon?g[t]?itud\w*|long?d|long?dd|long?deg|la[e]?ngengrad"
    r"|lengtegraad|l[eæ]ngdegrad|pituusaste|długosc|delka|boylam|hosszusag|долгота|经度|経度|經度|경도",
    "place": r"coord\w*|koord\w*|lat(lon|lng|long)|(lon|lng|long)lat|wkt|geom\w*|geo\w*|gps|xy"
    r"|location|position|point",
    "id": r"id|code|ref|key|no|nr|num|number|nummer",
    "name": r"\w*name|nom|nombre|nome|naam|namn|navn|nimi|nazwa|bezeichnung|title|label|название"
    r"|名称|名前",
    "label": r"city|stop|place|location|town|customer|client|address|site|store|station|company"
    r"|adresse|kunde|ort|stadt|ville|ciudad|cliente|direccion",
    "demand": r"demands?|demanda|demande|bedarf",
    "weight": r"\w*dist\w*|\w*cost\w*|weights?|length|km|kilomet\w+|miles?|met(er|re)s?|\w*time"
    r"|duration|min|minutes?|sec|seconds?|hours?|value|freq|entfernung|dauer|zeit|kosten",
}
_PATTERNS = {
    role: re.compile(unicodedata.normalize("NFKD", words)) for role, words in _WORDS.items()
}
_AXES = ("x", "y", "lat", "lon")
_THIRD = {"1": "3", "a": "c"}  # columns that count on so far are cities, not two ends
_ENDS = (
    ("from", "to"), ("origin", "destination"), ("orig", "dest"), ("origin", "dest"),
    ("source", "target"), ("source", "destination"), ("source", "dest"), ("src", "dst"),
    ("src", "dest"), ("start", "end"), ("start", "destination"), ("input", "target"),
    ("tail", "head"), ("u", "v"), ("i", "j"), ("o", "d"), ("von", "nach"), ("start", "ziel"),
    ("origen", "destino"), ("origem", "destino"), ("origine", "destination"), ("van", "naar"),
    ("depart", "arrivee"), ("fromnode", "tonode"), ("fromid", "toid"), ("inputid", "targetid"),
)  # fmt: skip


def plain(cell: str) -> str:
    """A heading without case, accents, units and words like "coordinate"."""
    text = unicodedata.normalize("NFKD", cell[:100]).encode("ascii", "ignore").decode().lower()
    found = re.findall("[a-z0-9]+", re.sub(r"[(\[].*", "", text))
    return " ".join(word for word in found if word not in _FILLER)


def usual_roles(cells: Sequence[str]) -> dict[str, int]:
    """The column of each role: by its whole heading, or else by a last word as in stop_lat."""
    headings = [plain(cell) for cell in cells[:MOST_HEADINGS]]
    last_words = [heading.rpartition(" ")[2] for heading in headings]
    roles: dict[str, int] = {}
    for role, spellings in _HEADINGS.items():
        matches = [headings.index(word) for word in spellings if word in headings]
        matches += [last_words.index(word) for word in spellings if last_words.count(word) == 1]
        if matches:
            roles[role] = matches[0]
    return roles


def words(cell: str) -> list[str]:
    """In lower case and without accents; stopLat, stop_lat and Stop (lat) are all the same."""
    text = unicodedata.normalize("NFKD", cell[:100])
    text = "".join(letter for letter in text if not unicodedata.combining(letter))
    text = re.sub("(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", " ", text)
    return re.findall(r"[^\W\d_]+|\d+", text.lower())


def has_role(cell: str, role: str) -> bool:
    if not cell.strip("0123456789.,-"):  # each row of a matrix is tried as the headings
        return False
    return any(map(_PATTERNS[role].fullmatch, words(cell)))


def columns_of(cells: Sequence[str], role: str) -> list[int]:
    return [column for column, cell in enumerate(cells[:MOST_HEADINGS]) if has_role(cell, role)]


def order_in(cell: str) -> str | None:
    """Which coordinate comes first, in a column that holds both."""
    text = "".join(words(cell))
    if re.search("lat.*(lon|lng)", text):
        return "lat lon"
    return "lon lat" if re.search("(lon|lng).*lat", text) else "x y" if "xy" in text else None


def edge_ends(cells: Sequence[str]) -> tuple[int, int] | None:
    """The columns where a road starts and ends, such as from and to, or city1 and city2."""
    if not 3 <= len(cells) <= MOST_HEADINGS:
        return None
    split = [words(cell) for cell in cells]
    for start, end in (*_ENDS, ("1", "2"), ("a", "b")):
        for column, heading in enumerate(split):
            if start not in heading or any(has_role(cells[column], axis) for axis in _AXES):
                continue
            twin = [end if word == start else word for word in heading]
            third = [_THIRD.get(start) if word == start else word for word in heading]
            if twin in split and len(heading) > (start in _THIRD) and third not in split:
                return column, split.index(twin)
    return None
