"""GeoJSON, the tables that routing services answer with, and plain lists of rows or records."""

import json
import math
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from engine.instances.cells import JOINT, Row, as_name
from engine.instances.guesses import within_degrees
from engine.instances.instance import Instance, InstanceError, check_size, from_matrix
from engine.instances.records import Place, read_places, table_of
from engine.instances.sheet import Sheet
from engine.instances.spreadsheet import read_sheet
from engine.instances.text import without_controls
from engine.spec.errors import quoted
from engine.spec.limits import Limits

_MOST_CONTAINERS = 3_000_000
# As OSRM, openrouteservice, GraphHopper and the examples of OR-Tools call them.
_MATRICES = ("durations", "distances", "times", "weights", "time_matrix", "distance_matrix")
_DESTINATIONS = ("destinations", "targets", "destination_addresses")
_DEGREES = re.compile(r"CRS84|(?<!\d)4(326|258|269|283|979)$", re.I)
_NEITHER = (
    "This JSON is neither GeoJSON, nor a routing service's table, nor a list of places. A job "
    "document is submitted, not uploaded."
)


def read_json(text: str, name: str, limits: Limits) -> Instance:
    content, warnings = _parsed(text), []
    if isinstance(content, dict):
        if content.get("type") in (
            "FeatureCollection",
            "Feature",
            "MultiPoint",
            "GeometryCollection",
        ):
            return _geojson(content, name, limits)
        if tables := _tables(content):
            return _routing_table(content, tables, name, limits)
        if "code" in content and "message" in content:
            raise InstanceError(
                f"This is a routing service's refusal: {quoted(str(content['message']))}."
            )
        lists = [key for key, part in content.items() if _all_are(part, dict)]
        if "objective" in content or len(lists) != 1:
            raise InstanceError(_NEITHER)
        warnings = [
            f"Only the list {quoted(lists[0])} was read. If {quoted(key)} is a stop, move it there."
            for key, part in content.items()
            if key != lists[0] and part and isinstance(part, dict | list)
        ][:5]
        content = content[lists[0]]
    if _all_are(content, dict) and content[0].get("type") == "Feature":
        return _geojson({"features": content}, name, limits)
    if _all_are(content, dict):
        check_size(len(content), limits.cities)
        headings, table = table_of([dict(_flat(record)) for record in content])
        table.insert(0, headings)
    elif _all_are(content, list):
        table = [[without_controls(_text(cell)) for cell in row] for row in content]
    else:
        raise InstanceError(_NEITHER)
    rows = (Row(number, JOINT.join(cells).rstrip(JOINT)) for number, cells in enumerate(table))
    sheet = Sheet((row for row in rows if row.packed), ",", name, limits)
    sheet.warnings += warnings
    return read_sheet(sheet)


def _parsed(text: str) -> Any:
    """One value, or one on each line. Python's parser takes the NaN that Python programs write."""
    if text.count("[") + text.count("{") > _MOST_CONTAINERS:
        raise InstanceError(
            f"A JSON file may have at most {_MOST_CONTAINERS:,} lists and objects; save it as CSV."
        )
    try:
        try:
            return json.loads(text)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data":
                raise
        return json.loads(f"[{','.join(filter(str.strip, text.split(chr(10))))}]")
    except RecursionError:
        raise InstanceError("This JSON is nested too deeply.") from None
    except ValueError as error:
        raise InstanceError(f"This file is not valid JSON: {str(error)[:200]}.") from None


def _all_are(items: Any, kind: type) -> bool:
    return isinstance(items, list) and bool(items) and all(isinstance(x, kind) for x in items)


def _part(value: Any, key: str) -> Any:
    return value.get(key) if isinstance(value, dict) else None


def _text(value: Any) -> str:
    if value is None or isinstance(value, str):
        return value or ""
    if type(value) in (int, float):
        return repr(value)
    try:
        return json.dumps(value, ensure_ascii=False)
    except RecursionError:
        raise InstanceError("This JSON is nested too deeply.") from None


def _flat(record: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    """{"location": {"lat": 1}} has the heading location.lat."""
    for key, value in record.items():
        if isinstance(value, dict) and prefix.count(".") < 3 and "coordinates" not in value:
            yield from _flat(value, f"{prefix}{key}.")
        else:
            yield prefix + key, _text(value)


def _geojson(content: dict[str, Any], name: str, limits: Limits) -> Instance:
    features = content.get("features", [content])
    if not _all_are(features, dict):
        raise InstanceError("This GeoJSON has no features.")
    places = []
    for feature in features:
        given = feature.get("properties")
        properties = dict(_flat(given)) if isinstance(given, dict) else {}
        if feature.get("id") is not None:
            properties.setdefault("id", _text(feature["id"]))
        points = _points(feature.get("geometry", feature))
        places += [Place(properties, _text(p[1]), _text(p[0])) for p in points] or [
            Place(properties)
        ]
    if not any(place.north for place in places):
        raise InstanceError("This GeoJSON has no points. Export lines or areas as their centres.")
    system = _part(_part(content.get("crs"), "properties"), "name")
    on_earth, warnings = not isinstance(system, str) or bool(_DEGREES.search(system)), []
    if not on_earth:
        warnings.append(f"Lengths are in the plane of {quoted(system)}, and in its units.")
    return read_places(places, "feature", name, limits, warnings, on_earth=on_earth)


def _points(geometry: Any) -> list[list[Any]]:
    parts = _part(geometry, "geometries")
    points: list[Any] = []
    for part in parts if isinstance(parts, list) else [geometry]:
        kind, coordinates = _part(part, "type"), _part(part, "coordinates")
        if kind in ("Point", "MultiPoint") and isinstance(coordinates, list):
            points += [coordinates] if kind == "Point" else coordinates
    return [point for point in points if isinstance(point, list) and len(point) >= 2]


def _tables(content: dict[str, Any]) -> dict[str, list[list[Any]]]:
    """The matrices of a response, times first, by what they measure."""
    tables = {key: content[key] for key in _MATRICES if _all_are(content.get(key), list)}
    valhalla, google = _part(content, "sources_to_targets"), _part(content, "rows")
    if isinstance(valhalla, dict):
        tables = {key: valhalla[key] for key in _MATRICES if _all_are(valhalla.get(key), list)}
    elif _all_are(valhalla, list):
        for key in ("time", "distance"):
            tables[key] = [[_part(cell, key) for cell in row] for row in valhalla]
    elif _all_are(google, dict) and all(_all_are(row.get("elements"), dict) for row in google):
        for key in ("duration", "distance"):
            tables[key] = [[_part(c.get(key), "value") for c in row["elements"]] for row in google]
    return tables


def _routing_table(
    content: dict[str, Any], tables: dict[str, list[list[Any]]], name: str, limits: Limits
) -> Instance:
    key, *others = tables
    rows, n = tables[key], len(tables[key])
    check_size(n, limits.matrix_cities, "A matrix")
    starts = content.get("sources", content.get("origin_addresses"))
    ends = next(filter(None, map(content.get, _DESTINATIONS)), None)
    spots = [list(map(_spot, stops)) if isinstance(stops, list) else [] for stops in (starts, ends)]
    if any(len(row) != n for row in rows) or (all(spots) and spots[0] != spots[1]):
        raise InstanceError(
            f"The table of {key} must have the same places as its sources and its destinations."
        )
    matrix = np.empty((n, n))
    for index, row in enumerate(rows):
        try:
            if not {int, float, type(None)}.issuperset(map(type, row)):
                raise ValueError
            matrix[index] = [math.inf if weight is None else weight for weight in row]
        except (ValueError, OverflowError):
            raise InstanceError(f"Row {index} of {key} must hold only numbers and null.") from None
    matrix[np.isnan(matrix)] = np.inf
    stops = starts if isinstance(starts, list) else []
    names = [stop if isinstance(stop, str) else _part(stop, "name") for stop in stops]
    named = _all_are(names, str) and len(names) == n and any(names)
    display = _degrees(spots[0] or spots[1], n)
    instance = from_matrix(
        matrix,
        name=name,
        names=[as_name(without_controls(each)) for each in names] if named else None,
        display=display,
        warnings=[
            f"The weights are the table's {key}, not its {other}. To use those, remove the {key}."
            for other in others[:1]
        ],
    )
    return replace(instance, columns={"weight": key}, longitude_first=display is not None)


def _spot(stop: Any) -> Any:
    """OSRM's location, Valhalla's in the same order, or Google's address."""
    if isinstance(stop, dict):
        return [stop.get("lon"), stop["lat"]] if "lat" in stop else stop.get("location")
    return stop


def _degrees(spots: list[Any], count: int) -> np.ndarray | None:
    """Each [longitude, latitude], if all are there."""
    if len(spots) != count or not all(isinstance(spot, list) and len(spot) == 2 for spot in spots):
        return None
    if not all(type(x) in (int, float) and abs(x) <= 180 for spot in spots for x in spot):
        return None
    points = np.array(spots, dtype=np.float64)
    return points if within_degrees(points[:, ::-1]) else None
