"""QuickFIX as its package installs it: its Python, and its own dictionaries."""

import re
from functools import cache
from pathlib import Path
from xml.etree import ElementTree

import pytest

from tests.protocol.fix.wire import Seen

_HOME = Path(__file__).parents[3] / ".venv/quickfix"
QUICKFIX_PYTHON = _HOME / "bin/python"

needs_quickfix = pytest.mark.skipif(not _HOME.exists(), reason="scripts/setup has not installed QuickFIX")


def stock_file(version):
    return next(_HOME.rglob(f"FIX{version.replace('.', '')}.xml"))


class _Stock:
    """QuickFIX's own validator aborts the process that calls it from Python, so this reads its files."""

    def __init__(self, version):
        root = ElementTree.parse(stock_file(version)).getroot()
        self.fields = {field.get("name"): field for field in root.find("fields")}
        self.components = {part.get("name"): part for part in root.iterfind("components/component")}
        self.header, self.trailer = self.members(root.find("header")), self.members(root.find("trailer"))
        self.bodies = {kind.get("msgtype"): self.members(kind) for kind in root.find("messages")}

    def members(self, element, required=True):
        """By tag: its field, whether it is required, and the members of the group that it counts."""
        found = {}
        for child in element:
            needed = required and child.get("required") == "Y"
            if child.tag == "component":
                found |= self.members(self.components[child.get("name")], needed)
            else:
                field = self.fields[child.get("name")]
                found[int(field.get("number"))] = field, needed, self.members(child)
        return found


_stock = cache(_Stock)
_NUMBER = r"-?(\d+\.?\d*|\.\d+)"
_FORMS = {
    **dict.fromkeys(("INT", "LENGTH", "SEQNUM", "NUMINGROUP", "DAYOFMONTH"), r"-?\d+"),
    **dict.fromkeys(("QTY", "PRICE", "AMT", "FLOAT"), _NUMBER),
    "CHAR": ".",
    "BOOLEAN": "[YN]",
    "UTCTIMESTAMP": r"\d{8}-\d\d:\d\d:\d\d(\.\d{1,9})?",
}


def _take(ahead, members, *, in_order=False):
    seen, places = [], list(members)
    while ahead and ahead[0][0] in members and ahead[0][0] not in seen:
        tag, value = ahead.pop(0)
        field, _, group = members[tag]
        seen.append(tag)
        words = value.split() if field.get("type") == "MULTIPLEVALUESTRING" else [value]
        assert re.fullmatch(_FORMS.get(field.get("type"), ".+"), value, re.DOTALL), f"the form of {tag}"
        assert not len(field) or set(words) <= {each.get("enum") for each in field}, f"the value of {tag}"
        for _ in range(int(value) if group else 0):
            assert ahead[0][0] == next(iter(group)), f"the opening of {tag}"
            _take(ahead, group, in_order=True)
    assert not in_order or seen == sorted(seen, key=places.index), f"the order of {seen}"
    assert not (absent := {tag for tag, member in members.items() if member[1]} - set(seen)), absent


def validate(frame):
    """Fails for whatever an engine with the stock dictionary and all its validation on would reject."""
    if _HOME.exists():
        seen = Seen(frame)
        stock, ahead = _stock(seen[8][4:]), list(seen.pairs)
        try:
            for members in (stock.header, stock.bodies[seen[35]], stock.trailer):
                _take(ahead, members)
        except AssertionError as error:
            raise AssertionError(f"{error}, before {ahead[:1]} in {seen.text}") from None
