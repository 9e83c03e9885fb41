"""The objects of a FreeCAD document, and of the documents that it links to."""

from __future__ import annotations

import struct
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np

from kumitate.formats.common.limits import MAX_DOCUMENT_BYTES, parse_xml
from kumitate.formats.common.shapes import check_coordinates
from kumitate.formats.common.zip_file import Archive
from kumitate.model.arrays import Vector, vector
from kumitate.model.pose import Pose


class MissingError(Exception):
    """Names a linked file or object that is not there."""


class Document:
    """`opened` holds every document of one assembly by its resolved path."""

    def __init__(self, path: Path, opened: dict[Path, Document]) -> None:
        self.path, self.opened, self.archive = path, opened, Archive(path)
        opened[path.resolve()] = self
        root = parse_xml(self.archive.read("Document.xml", MAX_DOCUMENT_BYTES), path)
        types = {
            entry.get("name"): entry.get("type", "") for entry in root.findall("Objects/Object")
        }
        self.objects = {
            entry.attrib["name"]: Object(
                self, entry.attrib["name"], types.get(entry.get("name"), ""), _properties(entry)
            )
            for entry in root.findall("ObjectData/Object")
        }

    def linked(self, file: str, name: str) -> Object:
        document = self
        if file:
            if file.startswith(("//", "\\\\")):
                raise MissingError(f"{file} is on another machine")
            path = self.path.parent / file.replace("\\", "/")
            if not path.is_file():
                raise MissingError(f"{file} is missing")
            document = self.opened.get(path.resolve()) or Document(path, self.opened)
        if name not in document.objects:
            raise MissingError(f"{document.path.name} has no object {name}")
        return document.objects[name]

    def stored(self, file: str) -> bytes:
        return self.archive.read(file) if file in self.archive.names else b""

    @cached_property
    def appearances(self) -> dict[str | None, dict[str, Element]]:
        if "GuiDocument.xml" not in self.archive.names:
            return {}
        root = parse_xml(self.archive.read("GuiDocument.xml", MAX_DOCUMENT_BYTES), self.path)
        return {entry.get("name"): _properties(entry) for entry in root.iter("ViewProvider")}


def _properties(entry: Element) -> dict[str, Element]:
    return {p.attrib["name"]: p for p in entry.findall("Properties/Property") if len(p)}


@dataclass(frozen=True, eq=False)
class Object:
    document: Document
    name: str
    type: str
    properties: dict[str, Element]

    def text(self, name: str, default: str = "", attribute: str = "value") -> str:
        return (
            self.properties[name][0].get(attribute, default) if name in self.properties else default
        )

    def flag(self, name: str, default: bool = False) -> bool:
        return self.text(name, str(default).lower()) == "true"

    def number(self, name: str) -> float:
        value = float(self.text(name, "0"))
        check_coordinates(np.array(value), self.document.path)
        return value

    def choice(self, name: str, usual: Sequence[str]) -> str:
        """From the list that is stored beside the index, or else from the usual one."""
        choices = [entry.attrib["value"] for entry in self.properties[name].iter("Enum")] or usual
        number = int(self.text(name))
        return choices[number] if 0 <= number < len(choices) else f"number {number}"

    @property
    def label(self) -> str:
        return self.text("Label") or self.name

    def placement(self, name: str = "Placement") -> Pose:
        if name not in self.properties:
            return Pose()
        keys = ("Px", "Py", "Pz", "Q0", "Q1", "Q2", "Q3")
        values = np.array([self.properties[name][0].attrib[key] for key in keys], np.float64)
        check_coordinates(values, self.document.path)
        sine = float(np.linalg.norm(values[3:6]))
        turn = (
            Pose.about(values[3:6], np.degrees(2 * np.arctan2(sine, values[6]))) if sine else Pose()
        )
        return Pose.of(turn.rotation, values[:3])

    def members(self, name: str = "Group") -> list[Object]:
        links = self.properties[name].iter("Link") if name in self.properties else ()
        names = (link.attrib["value"] for link in links)
        return [self.document.objects[own] for own in names if own in self.document.objects]

    def referred(self, name: str) -> str:
        """The name of the object that a link or a reference holds."""
        return self.text(name, attribute="name") or self.text(name)

    def target(self) -> Object | None:
        """What a link points at, perhaps in another document."""
        own, file = self.referred("LinkedObject"), self.text("LinkedObject", attribute="file")
        return self.document.linked(file, own) if own else None

    def subpath(self, name: str) -> list[str]:
        """The objects below a reference's target, and last the face, edge or vertex."""
        sub = self.properties[name].find("XLink/Sub")
        return (self.text(name, attribute="sub") if sub is None else sub.attrib["value"]).split(".")

    @property
    def brep(self) -> bytes:
        return self.document.stored(self.text("Shape", attribute="file"))

    @property
    def colour(self) -> Vector | None:
        """The first material's diffuse colour, which follows a count and the ambient one."""
        appearance = self.document.appearances.get(self.name, {}).get("ShapeAppearance")
        data = b"" if appearance is None else self.document.stored(appearance[0].get("file", ""))
        if len(data) < 12:
            return None
        _, blue, green, red = struct.unpack_from("4B", data, 8)
        return vector(np.array([red, green, blue]) / 255)
