"""The same four places, as many programs and people write them."""

import math
import re
from pathlib import Path

import numpy as np
import pytest

from engine.instances.guesses import with_metric
from engine.instances.reader import InstanceError, read_instance

STOPS = {
    "Depot": (60.17, 24.94),
    "Mill": (-33.45, 22.27),
    "Quay": (61.5, -23.76),
    "Farm": (6.98, 5.66),
}


def read(text):
    return read_instance(text.encode())


def sexagesimal(value, letters):
    minutes, seconds = divmod(round(abs(value) * 3600), 60)
    return *divmod(minutes, 60), seconds, letters[value < 0]


def places(header, row):
    rows = (
        row.format(
            name=name, k=k, lat=lat, lon=lon, la=sexagesimal(lat, "NS"), lo=sexagesimal(lon, "EW"),
            alat=abs(lat), alon=abs(lon),
            clat=str(lat).replace(".", ","), clon=str(lon).replace(".", ","),
        )
        for k, (name, (lat, lon)) in enumerate(STOPS.items())
    )  # fmt: skip
    return "\n".join([header, *rows])


DMS = ("{la[0]}°{la[1]}'{la[2]}\"{la[3]}", "{lo[0]}°{lo[1]}'{lo[2]}\"{lo[3]}")


@pytest.mark.parametrize(
    ("header", "row"),
    [
        *(
            (f"name,{headings}", "{name},{lat},{lon}")
            for headings in [
                "stopLat,stopLon", "decimalLatitude,decimalLongitude", "LAT_DD,LONG_DD",
                "INTPTLAT,INTPTLONG", "Lattitude,Longtitude", "geo.lat,geo.lng", "Y (lat),X (lon)",
                "latitude_wgs84,longitude_wgs84", "Breite,Länge", "Широта,Долгота", "纬度,经度",
                "위도,경도", "GPSLatitude,GPSLongitude",
                "Szerokość geograficzna,Długość geograficzna",
            ]
        ),
        ("Order,City,Shop,lat,lon", "A{k},Riverton,{name},{lat},{lon}"),
        ("Salon,shopLat,shopLon", "{name},{lat},{lon}"),
        ("name,X,Y,Breite,Länge", "{name},5{k}0000,66{k}0000,{lat},{lon}"),
        ("name,lat,lon", "{name}," + ",".join(DMS)),
        ("name,X,Y", "{name}," + ",".join(DMS[::-1])),
        ("", "{name};" + ";".join(DMS[::-1])),
        ("name;lat;lon", "{name};{la[3]} {la[0]} {la[1]} {la[2]};{lo[3]} {lo[0]} {lo[1]} {lo[2]}"),
        ("name,lat,lon", "{name},{la[0]}:{la[1]}:{la[2]}{la[3]},{lo[0]}:{lo[1]}:{lo[2]}{lo[3]}"),
        ("name,lat,lon", "{name},{alat}° {la[3]},{alon} {lo[3]}"),
        ("name,lat,N/S,lon,E/W", "{name},{alat},{la[3]},{alon},{lo[3]}"),
        (
            "LatD,LatM,LatS,NS,LonD,LonM,LonS,EW,City",
            "{la[0]},{la[1]},{la[2]},{la[3]},{lo[0]},{lo[1]},{lo[2]},{lo[3]},{name}",
        ),
        (
            "name,lat_deg,lat_min,lat_sec,h,lon_deg,lon_min,lon_sec,h",
            "{name},{la[0]},{la[1]},{la[2]},{la[3]},{lo[0]},{lo[1]},{lo[2]},{lo[3]}",
        ),
        ("name,GPS", "{name}," + " ".join(DMS)),
        ("name,coordinates", '{name},"{lat}, {lon}"'),
        ("name,kg,open,where", '{name},1{k},{k},"({lat},{lon})"'),
        ("name;Koordinaten", "{name};{clat} / {clon}"),
        ("name;Geo Point", "{name};{lat}, {lon}"),
        ("name\tlng lat", "{name}\t[{lon}, {lat}]"),
        ("name,geometry", "{name},POINT ({lon} {lat})"),
        ("name,geom", "{name},SRID=4326;POINT Z({lon} {lat} 5)"),
        ("name,.geo", '{name},"{{""type"":""Point"",""coordinates"":[{lon},{lat}]}}"'),
        ("Title,URL", '{name},"https://maps.example/place/x/@{lat},{lon},17z"'),
        ("name,where", '{name},"lng: {lon}, lat: {lat}"'),
        ("name,point", '{name},"({lat}, {lon}, 0.0)"'),
        ("name,Flat,Salon,GPS", '{name},{k},1,"{lat},{lon}"'),
        ("| name | lat | lon |\n|---|---:|---:|", "| {name} | {lat} | {lon} |"),
        ("4\nname,lat,lon", "{name},{lat},{lon}"),
        (
            "File,GPSLatitudeRef,GPSLatitude,GPSLongitudeRef,GPSLongitude",
            "{name},{la[3]},{alat},{lo[3]},{alon}",
        ),
        ("name,lat,Hemisphere,lon", "{name},{alat},{la[3]},{lon}"),
        ("name,lat,lat_min,lat_max,lon,lon_min,lon_max", "{name},{lat},5,6,{lon},7,8"),
        ("Name,Zip,Floors,Location 1", '{name},10{k},{k},"{k} High St\n({lat:.4f}, {lon:.4f})"'),
        ("name,GPS,start,end,service_time", '{name},"{lat}, {lon}",08:00,1{k}:00,5'),
        ("WKT,name,from,to,weight", "POINT ({lon} {lat}),{name},8,1{k},5"),
        ("name,Länge,Breite,GPS", '{name},1{k},2{k},"{lat}, {lon}"'),
    ],
)  # fmt: skip
def test_places_on_earth(header, row):
    instance = read(places(header, row))
    assert instance.coordinates == pytest.approx(np.array(list(STOPS.values())))
    assert (instance.metric, instance.names) == ("haversine", list(STOPS))


@pytest.mark.parametrize(
    ("cell", "degrees"),
    [("60°10.5'N", 60.175), ("6010.500S", -60.175), ("-0°30'", -0.5), ("N60d10m30s", 60.175)],
)
def test_an_angle_keeps_its_sign_and_its_minutes(cell, degrees):
    assert read(f"lat,lon\n{cell},5\n1,2").coordinates[0, 0] == pytest.approx(degrees)


@pytest.mark.parametrize(
    "text",
    [
        "lat,lon,direction\n60.17,24.94,E\n61.5,23.76,W",
        "longitud,latitud,entregado\n24.94,60.17,S\n23.76,61.5,N",
        "Location__Latitude__s,Location__Longitude__s\n60.17,24.94\n61.5,23.76",
    ],
)
def test_not_every_s_or_w_is_a_hemisphere(text):
    assert read(text).coordinates.tolist() == [[60.17, 24.94], [61.5, 23.76]]


def test_a_heading_that_turns_the_sign_earns_a_warning():
    instance = read("Latitude (N),Longitude (W)\n40.71,74.01\n41.88,87.63")
    assert (instance.coordinates[0].tolist(), "west" in instance.warnings[0]) == (
        [40.71, -74.01],
        True,
    )


def test_metres_that_are_headed_as_degrees_stay_on_a_plane():
    instance = read("LAT_UTM,LONG_UTM\n6670000,380000\n6671000,381000")
    assert (instance.metric, "plane" in instance.warnings[0]) == ("euclidean", True)


@pytest.mark.parametrize("gap", [",", "NA,NA", "#N/A,#N/A", "60.5,", "no match,no match", "0,0"])
def test_a_row_without_a_place_is_left_out_and_keeps_its_number(gap):
    instance = read(f"name,lat,lon\nA,60.17,24.94\nLost,{gap}\nB,60.45,22.27\nC,61.51,23.76")
    assert (list(instance.ids), instance.names) == ([0, 2, 3], ["A", "B", "C"])
    assert "line 3 ('Lost')" in instance.warnings[0]


def test_a_stop_at_zero_stays_where_it_may_be_meant():
    assert read("lat,lon\n0,0\n0,90\n90,0\n0,1").warnings == ()
    assert read("lat,lon\n0,0\n3,3\n2,5\n0,5").dimension == 4
    gulf = read("name,lat,lon\nBuoy,0,0\nAccra,5.56,-0.21\nLima,-12.04,-77.03")
    assert (gulf.dimension, "Buoy" in gulf.warnings[0]) == (3, True)


@pytest.mark.parametrize("above", ["", "My round\n"])
def test_a_name_that_ends_in_a_number_is_not_cut_at_its_space(above):
    instance = read(above + "ref,name,lat,lon\nS0,Stop 0,2,69\nS1,Stop 1,81,58")
    assert instance.coordinates.tolist() == [[2, 69], [81, 58]]
    instance = read(above + "Stop 0,0,18,20\nStop 1,,0,13\nStop 2,,,0")
    assert (instance.names[2], instance.matrix[2].tolist()) == ("Stop 2", [20, 13, 0])


def test_the_manuals_tables():
    page = (Path(__file__).parents[3] / "docs/files.md").read_text()
    instances = list(map(read, re.findall(r"(?ms)^```csv\n(.*?)^```", page)))
    assert [instance.dimension for instance in instances] == [2, 3, 3]
    assert all(instance.names[:2] == ["Depot", "Mill"] for instance in instances)


def test_sizes_are_no_coordinates():
    instance = read("Name;X;Y;Länge;Breite\nA;0;0;2,5;1\nB;40;0;3;2\nC;80;9;4;1,2")
    assert (instance.metric, instance.coordinates[2].tolist()) == ("euclidean", [80, 9])


@pytest.mark.parametrize(
    ("header", "row", "guessed"),
    [
        ("X,Y", "{lon},{lat}", False),
        ("", "{lat},{lon}", True),
        ("POINT_X,POINT_Y", "{lon},{lat}", False),
    ],
)
def test_degrees_on_a_plane_earn_a_warning_that_the_metric_settles(header, row, guessed):
    instance = read(places(header, row))
    assert (instance.metric, "haversine" in instance.warnings[0]) == ("euclidean", True)
    on_earth = with_metric(instance, "haversine")
    assert on_earth.coordinates.tolist() == list(map(list, STOPS.values()))
    assert ["latitude" in warning for warning in on_earth.warnings] == [True] * guessed
    assert with_metric(instance, "euclidean").warnings == ()


def test_a_metric_that_cannot_apply_is_refused():
    with pytest.raises(InstanceError, match="latitude"):
        with_metric(read("x,y\n500,600\n1,2"), "haversine")
    with pytest.raises(InstanceError, match="weights"):
        with_metric(read(",A,B\nA,0,1\nB,1,0"), "haversine")


def test_a_city_is_found_by_its_id_as_typed_or_by_its_name():
    instance = read("stop_id,stop_name,x,y,demand\n00003,Depot,0,0,\n00010,Mill,1,5,2.5")
    assert (instance.ids, "00003" in instance.warnings[0]) == ([3, 10], True)
    assert [instance.position_of(city) for city in (10, "10", "00010", " mill")] == [1] * 4
    assert np.array_equal(instance.demands, [math.nan, 2.5], equal_nan=True)
    assert read("orderId,name,x,y\nS7,Inn,0,0\nS9,Inn,1,5").position_of("S9") == 1
    with pytest.raises(InstanceError, match="Several cities"):
        read("name,x,y\nInn,0,0\nInn,1,5\nSpa,2,2").position_of("Inn")
    with pytest.raises(InstanceError, match="Did you mean 'Depot'"):
        instance.position_of("Depto")


@pytest.mark.parametrize(
    ("others", "place", "is_doubted"),
    [
        ((53.4, -2.2), (-2.21, 53.42), True),
        ((53.4, -2.2), (53.42, 2.21), True),
        ((-33.8, 151.1), (33.82, 151.12), True),
        ((53.4, -2.2), (48.85, 2.35), False),  # a far depot
        ((51.5, -0.1), (51.52, 0.08), False),  # across the prime meridian
        ((-16.8, 179.9), (-16.78, -179.93), False),  # across the date line
    ],
)
def test_a_stop_that_a_slip_has_moved_far_away_is_named(others, place, is_doubted):
    rows = [f"Shop {k},{others[0] + k / 97:.4f},{others[1] + k % 3 / 53:.4f}" for k in range(5)]
    instance = read("\n".join(["name,lat,lon", *rows, "Mill,{},{}".format(*place)]))
    assert tuple(instance.coordinates[-1]) == place
    assert ["line 7 ('Mill')" in warning for warning in instance.warnings] == [True] * is_doubted
