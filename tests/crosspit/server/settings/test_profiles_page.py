"""docs/profiles.md against the profiles. To bring its tables up to date:

python -m tests.crosspit.server.settings.test_profiles_page
"""

from crosspit.files.conversion import type_info
from crosspit.server.settings import Profile, load_settings
from crosspit.server.settings.profiles import PORT_RULES, PROFILES, all_rules
from crosspit.server.settings.template import description, spell
from exchange.rules import ClassRules
from protocol.checks import Kind
from tests.crosspit.test_docs import DOCS, blocks

PAGE = DOCS / "profiles.md"
HEADING = "## Rule by rule\n"
TITLES = {
    "classes": "The market: `[[classes]]`",
    "market": "`[market]`",
    "logins": "Every login",
    "fix.logins": "`[[fix.logins]]`",
    "boe.logins": "`[[boe.logins]]`",
    "feeds": "`[feeds]`",
    "opra": "`[opra]`",
}


def table(title, head, rows):
    lines = [f"| {' | '.join(row)} |" for row in (head, *rows)]
    return "\n".join([f"\n### {title}\n", lines[0], "|---" * len(head) + "|", *lines[1:], ""])


def row(rule):
    (field,) = (field for field in type_info(rule.section).fields if field.name == rule.key)
    root = rule.roots[0] if rule.roots else ""
    values = (f"`{spell(Profile(name).values(rule.section, root)[rule.key])}`" for name in PROFILES)
    meaning = f"The same, in {', '.join(rule.roots)}" if root and has_general(rule) else description(field)
    where = f". In {', '.join(rule.roots)}" if root and not has_general(rule) else ""
    return f"`{rule.key}`", meaning + where, *values, rule.source, rule.certainty


def has_general(rule):
    return any(other.setting == rule.setting and not other.roots for other in all_rules())


def tables():
    head = ("Setting", "Meaning", *(f"`{name}`" for name in PROFILES), "Source", "How sure")
    for section, title in TITLES.items():
        if rows := [row(rule) for rule in all_rules() if rule.setting == f"{section}.{rule.key}"]:
            yield table(title, head, rows)
    yield table(
        "What a port refuses",
        ("Check", "Rule", *(f"`{name}`" for name in PROFILES), "Source", "How sure"),
        [
            (
                f"`{check.name}`",
                check.rule,
                *("refused" if name in check.refused_by else "finding" for name in PROFILES),
                check.source,
                certainty(check.source),
            )
            for check in PORT_RULES.values()
            if check.kind is Kind.VENUE
        ],
    )


def certainty(source):
    """Cboe's FIX specification and BOE 2.11.115 could be had only as transcriptions."""
    return "read" if any(word in source for word in ("2.10.11", "BOEv3", "BOE2", "BOE3")) else "second hand"


def test_the_tables_are_up_to_date():
    assert PAGE.read_text().partition(HEADING)[2] == "".join(tables()), __doc__


def test_the_example(tmp_path):
    (tmp_path / "a.toml").write_text(blocks("profiles.md", "toml")[0])
    settings = load_settings(tmp_path / "a.toml", {})
    own, other = (Profile("c1").class_rules(ClassRules(root), settings.classes) for root in ("XYZ", "ABC"))
    assert (own.fat_finger, own.drill_through, other.fat_finger) == ("off", True, "standard")
    assert settings.fix.logins[0].refuse_as == "c1"


if __name__ == "__main__":
    PAGE.write_text(PAGE.read_text().partition(HEADING)[0] + HEADING + "".join(tables()))
