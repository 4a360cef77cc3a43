"""A feed's keys, which last no longer than its set."""

from app.base.access import partners
from app.base.access.schemas import NewPartnerKey, PartnerKey
from app.base.context import Context
from app.measuring.detectors.store import row_of


def create_key(context: Context, set_id: str, name: str) -> NewPartnerKey:
    with context.database.write() as session:
        grant = partners.Grant("feed", row_of(session, set_id, lock=True).id)
        return partners.add_key(context, session, name, grant)


def all_keys(context: Context, set_id: str) -> list[PartnerKey]:
    return partners.all_keys(context, _grant(context, set_id))


def revoke_key(context: Context, set_id: str, number: int) -> PartnerKey:
    return partners.revoke_key(context, number, _grant(context, set_id))


def _grant(context: Context, set_id: str) -> partners.Grant:
    with context.database.read() as session:
        return partners.Grant("feed", row_of(session, set_id).id)
