"""Writes the tables as a QuickFIX data dictionary."""

import re
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from protocol.fix import tags
from protocol.fix.messages import HEADER, MESSAGES, TRAILER, Block
from protocol.fix.versions import FIX42, Version

_TYPES_BEFORE_43 = {"SEQNUM": "INT", "NUMINGROUP": "INT"}


def quickfix_dictionary(version: Version) -> str:
    major, minor = version.number.split(".")
    root = Element("fix", type="FIX", major=major, minor=minor, servicepack="0")
    kinds = [kind for kind in MESSAGES.values() if kind.code not in version.absent_messages]
    used: set[int] = set()
    _add_block(SubElement(root, "header"), HEADER, version, used)
    messages = SubElement(root, "messages")
    for kind in kinds:
        category = "admin" if kind.admin else "app"
        element = SubElement(messages, "message", name=kind.name, msgtype=kind.code, msgcat=category)
        _add_block(element, kind.body, version, used)
    trailer = SubElement(root, "trailer")
    _add_block(trailer, TRAILER, version, used)
    trailer[:] = [*trailer[1:], trailer[0]]  # CheckSum stands last
    SubElement(root, "components")
    fields = SubElement(root, "fields")
    for tag in sorted(used):
        meanings = {kind.code: kind.name for kind in kinds} if tag == tags.MSG_TYPE else None
        _add_field(fields, tags.FIELDS[tag], meanings, version)
    indent(root)
    return tostring(root, encoding="unicode") + "\n"


def _add_block(parent: Element, block: Block, version: Version, used: set[int]) -> None:
    for tag in block.tags:
        if tag in version.absent_tags:
            continue
        used.add(tag)
        required = "Y" if tag in block.required else "N"
        element = "group" if tag in block.groups else "field"
        child = SubElement(parent, element, name=version.name_of(tag), required=required)
        if tag in block.groups:
            _add_block(child, block.groups[tag].entry, version, used)


def _add_field(parent: Element, field: tags.Field, meanings: dict[str, str] | None, version: Version) -> None:
    kind = _TYPES_BEFORE_43.get(field.kind.name, field.kind.name) if version is FIX42 else field.kind.name
    element = SubElement(parent, "field", number=str(field.tag), name=version.name_of(field.tag), type=kind)
    for code, meaning in (meanings or field.meanings).items():
        if version.has_code(field.tag, code):
            words = re.findall(r"[A-Z]+(?![a-z])|[A-Za-z][a-z]*", meaning)
            SubElement(element, "value", enum=code, description="_".join(words).upper())
