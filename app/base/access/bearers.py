"""Who sent a token to the API, and whether they may do what they ask."""

from dataclasses import dataclass, field

from sqlalchemy.orm import Session

from app.base.access.partners import is_valid_key, valid_key
from app.base.access.tables import PartnerKeyRow
from app.base.access.throttle import is_operator_token, is_still_operator_token
from app.base.context import Context
from app.base.problems import Problem


@dataclass(frozen=True)
class Bearer:
    token: str = field(repr=False)
    address: str

    def admit(self, context: Context, *, partners: bool, set_id: str | None) -> str:
        """Who the audit log is to name. Anyone else is refused, and a wrong guess is counted."""
        if key := valid_key(context, self.token):
            return _holder_of(key, partners, set_id)
        if self.token and is_operator_token(context, self.token, self.address, "api"):
            return "api"
        raise unauthorised()

    def is_still_admitted(self, context: Context, session: Session) -> bool:
        """For one that was admitted before. It only reads, so it can share any transaction."""
        return is_valid_key(session, self.token) or is_still_operator_token(
            context, session, self.token, self.address, "api"
        )


def unauthorised() -> Problem:
    return Problem(
        "Send a valid token as “Authorization: Bearer …”.",
        status=401,
        field="Authorization",
        headers={"WWW-Authenticate": "Bearer"},
    )


def _holder_of(key: PartnerKeyRow, partners: bool, set_id: str | None) -> str:
    if key.role == "operator":
        return f"api:{key.partner}"
    if key.role == "partner" and not partners:
        raise Problem(
            "A partner's key can only submit responses.", status=403, field="Authorization"
        )
    if key.role == "feed" and key.set_id != set_id:
        raise Problem(
            "A feed’s key can only send readings to its own set.", status=403, field="Authorization"
        )
    return f"{key.role}:{key.partner}"
