"""Made-up DATEX II files."""

TIME = "2027-08-04T08:55:00+09:00"
_HOLDERS = {
    "Flow": "<vehicleFlow>{flag}<vehicleFlowRate>{number}</vehicleFlowRate></vehicleFlow>",
    "Speed": "<averageVehicleSpeed>{flag}<speed>{number}</speed></averageVehicleSpeed>",
}


def measured(sites, version=2, time=TIME, publisher="MADE-UP", meaning="", site_version=1):
    """Each site has values: index, Flow or Speed, the number, and True if it is flagged."""
    tag = "measuredValue" if version == 2 else "physicalQuantity"

    def value(index, kind, number, is_flagged=False):
        data = _HOLDERS[kind].format(flag="<dataError>true</dataError>" * is_flagged, number=number)
        data = f'<basicData xsi:type="roa:Traffic{kind}">{data}</basicData>'
        return f'<{tag} index="{index}"><{tag}>{data}</{tag}></{tag}>'

    def site(name, values):
        values = "".join(value(*each) for each in values)
        stamp = time if version == 2 else f"<timeValue>{time}</timeValue>{meaning}"
        stamp = f"<measurementTimeDefault>{stamp}</measurementTimeDefault>"
        inside = stamp + values if version == 2 else values + stamp
        reference = f'<roa:measurementSiteReference id="{name}" version="{site_version}"/>'
        return f"<roa:siteMeasurements>{reference}{inside}</roa:siteMeasurements>"

    creator = f"<publicationCreator><nationalIdentifier>{publisher}</nationalIdentifier>"
    return _publication(
        f"{creator}</publicationCreator>" + "".join(site(*each) for each in sites.items()), version
    )


def site_table(sites, version=2, period_s=60, site_version=1):
    """Each site has meanings: index, Flow or Speed, the lane's number, and the vehicles' type."""
    tag = "measurementSiteRecord" if version == 2 else "measurementSite"

    def meaning(index, kind, lane, vehicles="anyVehicle"):
        named = f"lane{lane}" if version == 2 else f"<laneNumber>{lane}</laneNumber>"
        return (
            f'<measurementSpecificCharacteristics index="{index}">'
            f"<measurementSpecificCharacteristics><period>{period_s}</period>"
            f"{f'<specificLane>{named}</specificLane>' if lane else ''}"
            f"<specificMeasurementValueType>traffic{kind}</specificMeasurementValueType>"
            f"<specificVehicleCharacteristics><vehicleType>{vehicles}</vehicleType>"
            "</specificVehicleCharacteristics>"
            "</measurementSpecificCharacteristics></measurementSpecificCharacteristics>"
        )

    records = (
        f'<{tag} id="{name}" version="{site_version}">'
        f"{''.join(meaning(*each) for each in meanings)}</{tag}>"
        for name, meanings in sites.items()
    )
    return _publication(f"<measurementSiteTable>{''.join(records)}</measurementSiteTable>", version)


def _publication(content, version):
    outer, inner = (
        ("d2LogicalModel", "payloadPublication")
        if version == 2
        else ("messageContainer", "payload")
    )
    spaces = 'xmlns:roa="urn:made-up" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"'
    return f'<?xml version="1.0"?><{outer} {spaces}><{inner}>{content}</{inner}></{outer}>'.encode()
