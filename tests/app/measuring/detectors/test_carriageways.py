"""Of several roads in the files, one is chosen or asked for."""

import json

import pytest

from models.errors import InputError
from tests.support.files import workbook, zipped
from tests.support.roads import read, said

HOURS = [f"2025-06-02 {hour:02}:00" for hour in range(7, 11)]


def table(header, *rows):
    return "\n".join([f"time,{header}", *(f"{t},{row}" for t in HOURS for row in rows)]).encode()


def webtris(*sites):
    header = "Site Name,Report Date,Time Period Ending,Avg mph,Total Volume"
    rows = [f"{s},02/06/2025 00:00:00,07:{m}:00,60,{q}" for s, q in sites for m in (14, 29, 44)]
    return "\n".join([header, *rows]).encode()


def site_report(site, heading, count):
    return (
        f"TMU ID, Legacy TMU ID, Site Name\nA0B1,30360220,TMU Site {site} on link A1 {heading}\n\n"
        "Local Date, Local Time, Day Type ID, Total Carriageway Flow, Speed Value\n"
        f"2025-06-02,07:14:00,1,{count},98\n2025-06-02,07:29:00,1,{count},98\n"
    ).encode()


NAMED = table("station,vph,kmh", "a,900,90", "b,500,50")
ONE, OTHER = table("km,vph,kmh", "1,900,90"), table("km,vph,kmh", "1.3,500,50")
SITES = [
    {"Description": f"{n}/{k}", "Name": f"TMU; {way}", "Latitude": 52 + n / 100, "Longitude": 0}
    for n in (1, 2)
    for k, way in ((1, "Northbound"), (2, "Southbound"))
]
TWO_WAYS = {
    **{
        title: ([table(f"km,{title},vph,kmh", "1,N,900,90", "1.3,S,500,50")], "northbound")
        for title in ("進行方向", "方向名", "heading", "bound", "dir")
    },
    "degrees": ([table("km,heading,vph,kmh", "1,10,900,90", "1.3,185,500,50")], "10"),
    "roads": ([table("km,路線名,vph,kmh", "1,東名,900,90", "1.3,中央,500,50")], "東名"),
    "road and direction": (
        [table("km,route,dir,vph,kmh", "1,I-5,N,900,90", "1,I-5,S,500,50", "2,I-8,N,500,50")],
        "I5 north",
    ),
    "columns": ([table("KP,上り交通量,上り速度,下り交通量,下り速度", "1,900,90,500,50")], "上り"),
    "station file": ([NAMED, b"station,km,direction\na,1,EB\nb,1.3,WB"], "E"),
    "one name on both": (
        [table("station,vph,kmh", "a,900,90"), b"station,km,dir\na,1,N\na,1.3,S"],
        "N",
    ),
    "sheets": ([workbook({"上り": ONE.decode(), "下り": OTHER.decode()})], "上り"),
    "files": ([("i5_NB.csv", ONE), ("i5_SB.csv", OTHER)], "N"),
    "zip": ([zipped({"inbound.csv": ONE, "outbound.csv": OTHER})], "inbound"),
    "WebTRIS addresses": ([webtris(("M1/2010A", 225), ("M1/2013B", 125))], "A"),
    "WebTRIS sites": (
        [
            webtris(("1/1", 225), ("2/1", 225), ("1/2", 125), ("2/2", 125)),
            json.dumps({"sites": SITES}).encode(),
        ],
        "N",
    ),
    "WebTRIS site reports": (
        [
            site_report("5688/1", "northbound", 225),
            site_report("5688/2", "southbound", 125),
            b"site,km\n5688/1,1\n5688/2,1.3",
        ],
        "northbound",
    ),
    "PORTAL": (
        [
            b"starttime,resolution,detector_id,speed,volume,countreadings\n"
            + "".join(
                f"{time}:00-07:00,01:00:00,{detector},56,{count},180\n"
                for time in HOURS
                for detector, count in ((11, 500), (12, 400), (21, 500))
            ).encode(),
            b"stationid,highwayid,milepost,length,numberlanes\n11,4,9,1,1\n21,3,7,1,2",
            b"detectorid,stationid,highwayid,milepost,lanenumber\n"
            b"11,21,3,7,1\n12,21,3,7,2\n21,11,4,9,1",
            b"highwayid,direction,highwayname,oppositehighwayid\n3,NORTH,I-205,4\n4,SOUTH,I-205,3",
        ],
        "I-205 N",
    ),
}


@pytest.mark.parametrize("name", TWO_WAYS)
def test_one_is_asked_for_and_only_that_is_read(name):
    files, wanted = TWO_WAYS[name]
    for given in ("", "nowhere"):
        with pytest.raises(InputError) as asked:
            read(*files, carriageway=given)
        assert asked.value.field == "carriageway"
    found = read(*files, carriageway=wanted)
    assert set(found.readings.flow_vph.ravel().tolist()) == {900}
    assert "assed over" in said(found)


def test_a_carriageway_that_nothing_names_is_refused():
    with pytest.raises(InputError, match="none can be “N”"):
        read(ONE, carriageway="N")


def test_a_letter_does_not_match_the_end_of_a_word():
    with pytest.raises(InputError, match="It has: down, up"):
        read(table("km,dir,vph,kmh", "1,up,900,90", "1,down,500,50"), carriageway="N")


def test_spellings_of_one_direction_are_one():
    found = read(table("km,dir,vph,kmh", "1,N,900,90", "2,Northbound,900,90"))
    assert found.readings.km.tolist() == [1, 2]


def test_a_road_that_changes_its_name_is_read_when_both_are_named():
    file = table("km,road,dir,vph,kmh", "1,A1,N,900,90", "2,A1(M),N,900,90", "3,A1,S,500,50")
    assert read(file, carriageway="A1 N+A1(M) N").readings.km.tolist() == [1, 2]


def test_webtris_dates_that_could_be_either_are_british():
    notes = said(read(webtris(("M1/2010A", 225))))
    assert "from 2025-06-02 07:00" in notes
    assert "day first" in notes


def test_ramps_in_the_station_file_are_passed_over():
    found = read(NAMED, b"station,km,type\na,1,ML\nb,1,OR")
    assert set(found.readings.flow_vph.ravel().tolist()) == {900}
    assert "off the main road were passed over: b." in said(found)
