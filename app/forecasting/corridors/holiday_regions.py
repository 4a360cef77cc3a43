"""Whose public holidays a time zone implies, as a code such as JP or AU-VIC."""

from functools import cache
from importlib import resources

# These name an offset that several countries share, though tzdata links each to one city.
_OFFSETS = frozenset({"CET", "EET", "EST", "MET", "MST", "WET"})

# Zones that lie, wholly or for the most part, in one region with holidays of its own. Also the
# older names that tzdata links to a city of another country or region, whose clocks agree.
_ZONES_BY_REGION = {
    "AQ": "Antarctica/South_Pole",
    "AR-F": "America/Argentina/La_Rioja",
    "AR-D": "America/Argentina/San_Luis",
    "AR-J": "America/Argentina/San_Juan",
    "AR-M": "America/Argentina/Mendoza",
    "AR-T": "America/Argentina/Tucuman",
    "AR-V": "America/Argentina/Ushuaia",
    "AR-Y": "America/Argentina/Jujuy",
    "AR-Z": "America/Argentina/Rio_Gallegos",
    "AU-ACT": "Australia/ACT Australia/Canberra",
    "AU-NSW": "Australia/Sydney Australia/Broken_Hill Australia/Lord_Howe",
    "AU-NT": "Australia/Darwin",
    "AU-QLD": "Australia/Brisbane Australia/Lindeman",
    "AU-SA": "Australia/Adelaide",
    "AU-TAS": "Australia/Hobart Antarctica/Macquarie",
    "AU-VIC": "Australia/Melbourne",
    "AU-WA": "Australia/Perth Australia/Eucla",
    "BR-AC": "America/Rio_Branco",
    "BR-AM": "America/Manaus America/Eirunepe",
    "BR-BA": "America/Bahia",
    "BR-MS": "America/Campo_Grande",
    "BR-MT": "America/Cuiaba",
    "BR-PA": "America/Belem America/Santarem",
    "BR-PE": "America/Recife America/Noronha",
    "BR-RO": "America/Porto_Velho",
    "BR-RR": "America/Boa_Vista",
    "BR-TO": "America/Araguaina",
    "CA-AB": "America/Edmonton",
    "CA-BC": "America/Vancouver America/Creston America/Dawson_Creek America/Fort_Nelson",
    "CA-MB": "America/Winnipeg",
    "CA-NB": "America/Moncton",
    "CA-NL": "America/St_Johns America/Goose_Bay",
    "CA-NS": "America/Halifax America/Glace_Bay",
    "CA-NT": "America/Inuvik America/Yellowknife",
    "CA-NU": "America/Iqaluit America/Resolute America/Rankin_Inlet America/Cambridge_Bay "
    "America/Coral_Harbour",
    "CA-ON": "America/Toronto America/Atikokan America/Rainy_River",
    "CA-QC": "America/Montreal America/Blanc-Sablon",
    "CA-SK": "America/Regina America/Swift_Current",
    "CA-YT": "America/Whitehorse America/Dawson",
    "CL-AI": "America/Coyhaique",
    "CL-MA": "America/Punta_Arenas",
    "DE-BW": "Europe/Busingen",
    "ER": "Africa/Asmera",
    "ES-CE": "Africa/Ceuta",
    "ES-CN": "Atlantic/Canary",
    "FM-KSA": "Pacific/Kosrae",
    "FM-PNI": "Pacific/Pohnpei Pacific/Ponape",
    "FM-TRK": "Pacific/Chuuk Pacific/Truk",
    "FM-YAP": "Pacific/Yap",
    "GB-NIR": "Europe/Belfast",
    "IS": "Iceland",
    "ML": "Africa/Timbuktu",
    "MY-13": "Asia/Kuching",
    "NZ-CIT": "Pacific/Chatham",
    "PT-20": "Atlantic/Azores",
    "PT-30": "Atlantic/Madeira",
    "SJ": "Atlantic/Jan_Mayen",
    "UM": "Pacific/Johnston",
    "US-AK": "America/Anchorage America/Juneau America/Sitka America/Metlakatla America/Yakutat "
    "America/Nome America/Adak",
    "US-AZ": "America/Phoenix",
    "US-HI": "Pacific/Honolulu",
    "US-ID": "America/Boise",
    "US-IN": "America/Indiana/Indianapolis America/Indiana/Vincennes America/Indiana/Winamac "
    "America/Indiana/Marengo America/Indiana/Petersburg America/Indiana/Vevay "
    "America/Indiana/Tell_City America/Indiana/Knox",
    "US-KY": "America/Kentucky/Louisville America/Kentucky/Monticello",
    "US-MI": "America/Detroit America/Menominee",
    "US-ND": "America/North_Dakota/Center America/North_Dakota/New_Salem "
    "America/North_Dakota/Beulah",
    "VI": "America/Virgin",
}


def region_of_zone(zone_name: str) -> str | None:
    """None for a zone that belongs to no one country, such as UTC."""
    return _regions_by_zone().get(zone_name)


@cache
def _regions_by_zone() -> dict[str, str]:
    regions = {row[2]: row[0] for row in _rows("zone.tab")}
    regions |= {zone: code for code, zones in _ZONES_BY_REGION.items() for zone in zones.split()}
    links = {row[2]: row[1] for row in _rows("tzdata.zi") if row[0] == "L"}
    linked = {
        alias: regions[zone]
        for alias, zone in links.items()
        if zone in regions and alias not in _OFFSETS
    }
    return linked | regions


def _rows(name: str) -> list[list[str]]:
    lines = resources.files("tzdata.zoneinfo").joinpath(name).read_text("utf-8").splitlines()
    return [line.split() for line in lines if line and not line.startswith("#")]
