"""docs/settings.md against the structs. To bring its reference up to date:

python -m tests.crosspit.server.settings.test_reference
"""

from pathlib import Path

from msgspec import Struct, inspect

from crosspit.files.conversion import allowed, bare, type_info
from crosspit.server.settings import Settings
from crosspit.server.settings.template import description, spell, table_of
from gateways.ports.settings import Login

PAGE = Path(__file__).parents[4] / "docs/settings.md"
HEADING = "## Reference\n"


def row(field, name, seen):
    meaning, kind = description(field), bare(field.type)
    assert meaning, f"{name} has no description"
    default = "required" if field.required else f"`{spell(field.default)}`"
    if table := table_of(field):
        default = "" if isinstance(field.default, Struct) else str(len(field.default) or "none")
        first = seen.setdefault(table.cls, (header(field, name), table))[0]
        meaning += f". See `{first}`" if first == header(field, name) else f". Keys as in `{first}`"
    elif isinstance(kind, inspect.LiteralType) or getattr(kind, "le", None) is not None:
        meaning += f". It must be {allowed(kind)}".replace("'", '"')
    return f"| `{field.encode_name}` | {default} | {meaning} |"


def header(field, name):
    return f"[{name}]" if isinstance(field.default, Struct) else f"[[{name}]]"


def sections(title, prefix, fields, seen):
    """A table that occurs in several places is described at the first."""
    known = set(seen)
    rows = [row(field, prefix + field.encode_name, seen) for field in fields]
    yield "\n".join([f"\n### {title}\n", "| Key | Default | Meaning |", "|---|---|---|", *rows, ""])
    for cls, (name, table) in [item for item in seen.items() if item[0] not in known]:
        shared = [
            field
            for field in table.fields
            if issubclass(cls, Login) and field.name in Login.__struct_fields__
        ]
        inner = name.strip("[]") + "."
        yield from sections(
            f"`{name}`", inner, [field for field in table.fields if field not in shared], seen
        )
        if shared and Login not in seen:
            seen[Login] = None
            yield from sections("Every FIX and BOE login", inner, shared, seen)


def reference():
    return "".join(sections("Top level", "", type_info(Settings).fields, {}))


def test_the_reference_is_up_to_date():
    assert PAGE.read_text().partition(HEADING)[2] == reference(), __doc__


if __name__ == "__main__":
    PAGE.write_text(PAGE.read_text().partition(HEADING)[0] + HEADING + reference())
