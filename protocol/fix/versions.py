"""What FIX 4.2 and FIX 4.4 spell differently."""

from typing import NamedTuple

from protocol.fix import tags


class Version(NamedTuple):
    number: str
    absent_codes: dict[int, frozenset[str]]
    absent_tags: frozenset[int] = frozenset()
    absent_messages: frozenset[str] = frozenset()
    renamed: dict[int, str] = {}  # noqa: RUF012

    @property
    def begin_string(self) -> str:
        return f"FIX.{self.number}"

    def has_code(self, tag: int, code: str) -> bool:
        return code not in self.absent_codes.get(tag, ())

    def name_of(self, tag: int) -> str:
        return self.renamed.get(tag) or tags.FIELDS[tag].name


FIX42 = Version(
    number="4.2",
    absent_codes={
        tags.EXEC_TYPE: frozenset("FGH"),
        tags.SESSION_REJECT_REASON: frozenset({"13", "14", "15", "16", "99"}),
    },
)
FIX44 = Version(
    number="4.4",
    absent_codes={tags.EXEC_TYPE: frozenset("12"), tags.ORD_STATUS: frozenset("5")},
    absent_tags=frozenset({tags.EXEC_TRANS_TYPE}),
    absent_messages=frozenset({"UCC"}),
    renamed={tags.LAST_SHARES: "LastQty", tags.OPEN_CLOSE: "PositionEffect"},
)
VERSIONS = {version.number: version for version in (FIX42, FIX44)}
