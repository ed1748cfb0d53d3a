"""An EpiDoc edition whose letters link to zones on the photograph."""

import os
import re
from collections.abc import Sequence
from pathlib import Path
from urllib.parse import quote
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

from napari_stroke.io.atomic import atomic_write
from napari_stroke.io.exports.text import zones
from napari_stroke.io.xml_text import xml_text
from napari_stroke.model import Character, Document, ScanInfo
from napari_stroke.model.text import leiden
from napari_stroke.render.lines import Line

_DAMAGED = 0.25  # the share of a character that is inferred
_STYLES = {"rtl": "text-direction:r-to-l", "ttb": "text-direction:vertical"}
_AROUND_INK = {"⟦": ("del", {"rend": "erasure"}), "{": ("surplus", {}), "⸢": ("damage", {})}
_PIECES = re.compile(rf"(?P<bracketed>{leiden.BRACKETED})|(?P<dashes>(?:- ?){{2,}})|.", re.S)
_GAPS = re.compile(
    r"(?:\b(?P<about>ca?\.? ?)|±|\.)(?P<count>\d{1,4})\b\.*|(?P<unknown>(?:[-–—] ?){2,}|[–—…]+)"
    r"|(?P<dots>\.(?: ?\.)*)"
)
_UNKNOWN = {"extent": "unknown", "unit": "character"}


def write_epidoc(document: Document, lines: Sequence[Line], path: Path) -> None:
    root = Element("TEI", xmlns="http://www.tei-c.org/ns/1.0")
    _add_header(root, xml_text(document.scan.name))
    _add_facsimile(root, document.scan, lines, path.parent)
    body = SubElement(SubElement(root, "text"), "body")
    edition = SubElement(
        body, "div", {"type": "edition", "xml:lang": "und", "xml:space": "preserve"}
    )
    block = SubElement(edition, "ab")
    ElementTree.indent(root)  # now, since a space in the text is a word division
    runs_on = False
    for line in lines:
        for k, insert in enumerate(line.above, start=line.number - len(line.above)):
            _add_lost_line(block, k, insert.text)
        runs_on = _add_line(block, line, runs_on=runs_on and not line.above) and not line.below
        for k, insert in enumerate(line.below, start=line.number + 1):
            _add_lost_line(block, k, insert.text)
    _add_text(block, "\n")
    with atomic_write(path) as temporary:
        ElementTree.ElementTree(root).write(temporary, encoding="utf-8", xml_declaration=True)


def _add_header(root: Element, name: str) -> None:
    description = SubElement(SubElement(root, "teiHeader"), "fileDesc")
    SubElement(SubElement(description, "titleStmt"), "title").text = name
    publication = SubElement(description, "publicationStmt")
    SubElement(publication, "authority")
    SubElement(publication, "idno", type="filename").text = name
    source = SubElement(SubElement(description, "sourceDesc"), "msDesc")
    SubElement(SubElement(source, "msIdentifier"), "idno").text = name


def _add_facsimile(root: Element, scan: ScanInfo, lines: Sequence[Line], folder: Path) -> None:
    height, width = map(str, scan.shape)
    surface = SubElement(
        SubElement(root, "facsimile"), "surface", ulx="0", uly="0", lrx=width, lry=height
    )
    url = quote(os.fsencode(zones.image_name(scan, folder)))
    SubElement(surface, "graphic", url=url, width=f"{width}px", height=f"{height}px")
    for line in lines:
        own = {c.id: zones.character_zone(c, scan) for c in line.characters}
        named = {f"line-{line.number}": zones.line_zone(line, own, scan)}
        for name, corners in (named | {f"character-{i}": own[i] for i in own}).items():
            box = map(str, [*corners.min(axis=0), *corners.max(axis=0)])
            zone = SubElement(surface, "zone", {"xml:id": name, "type": name.partition("-")[0]})
            zone.attrib |= dict(zip(("ulx", "uly", "lrx", "lry"), box, strict=True))
            zone.set("points", zones.points_text(corners))


def _add_line(block: Element, line: Line, *, runs_on: bool) -> bool:
    """Add a line, and say whether its last word runs on into the next."""
    start = _add_break(block, line.number)
    start.set("facs", f"#line-{line.number}")
    if line.direction in _STYLES:
        start.set("style", _STYLES[line.direction])
    if runs_on:
        start.set("break", "no")
    *before, last = leiden.inkless_parts(line)
    within = [("", block)]
    for character, part in zip(line.characters, before, strict=True):
        _add_inkless(within, part)
        _add_character(within[-1][1], character)
    hyphen = re.search(r"(?<![- ])-$|^-$", last)
    _add_inkless(within, last[:-1] if hyphen else last)
    return bool(hyphen)


def _add_lost_line(block: Element, number: int, text: str) -> None:
    _add_break(block, number)
    _add_inkless([("", block)], leiden.printable(text))


def _add_break(block: Element, number: int) -> Element:
    _add_text(block, "\n")
    return SubElement(block, "lb", n=str(number))


def _add_character(parent: Element, character: Character) -> None:
    zone = f"#character-{character.id}"
    if not (letter := leiden.letter_of(character)):
        SubElement(parent, "gap", reason="illegible", quantity="1", unit="character", facs=zone)
        return
    if (lost := character.share("inferred")) >= _DAMAGED:
        parent = SubElement(parent, "damage", degree=f"{lost:.2f}")
    element = SubElement(parent, "seg", type="character", facs=zone)
    if leiden.is_uncertain(character):
        element = SubElement(element, "unclear")
    element.text = xml_text(letter)


def _add_inkless(within: list[tuple[str, Element]], text: str) -> None:
    """`within` holds the elements that are open, each with the bracket that will close it."""
    for piece in _PIECES.finditer(text):
        closing, parent = within[-1]
        if piece["bracketed"]:
            _add_bracketed(parent, piece[0])
        elif piece["dashes"]:
            SubElement(parent, "gap", _UNKNOWN, reason="lost")
        elif piece[0] in _AROUND_INK:
            within.append((leiden.AROUND_INK[piece[0]], SubElement(parent, *_AROUND_INK[piece[0]])))
        elif piece[0] == closing:
            within.pop()
        else:
            _add_text(parent, piece[0])


def _add_bracketed(parent: Element, text: str) -> None:
    if text.endswith("]") or text.startswith("["):
        # Where a bracket is left open, nobody knows how much more is lost.
        inner = text.strip("[]")
        pieces = _lost_pieces(inner)
        for end, is_open in (0, text[0] != "["), (-1, text[-1] != "]"):
            if not pieces or (is_open and pieces[end].tag != "gap"):
                pieces.insert(len(pieces) if end else 0, Element("gap", _UNKNOWN, reason="lost"))
        parent.extend(pieces)
    elif re.fullmatch(r"\(?vac(at|\.)?\)?", text):
        SubElement(parent, "space", _UNKNOWN)
    elif text in ("(?)", "(!)", "(sic)"):
        SubElement(parent, "note").text = text[1:-1]
    elif text.startswith("("):
        SubElement(SubElement(parent, "expan"), "ex").text = xml_text(text[1:-1])
    else:
        SubElement(parent, "supplied", reason="omitted").text = xml_text(text[1:-1])


def _lost_pieces(inner: str) -> list[Element]:
    """The restored text and the gaps between two square brackets."""
    pieces, at = [], 0
    for gap in [*_GAPS.finditer(inner), None]:
        restored = inner[at : gap.start() if gap else None]
        if (letters := re.sub(r"\s?\(\?\)|\?", "", restored)).strip():
            pieces.append(Element("supplied", reason="lost"))
            pieces[-1].text = xml_text(letters)
            if "?" in restored:
                pieces[-1].set("cert", "low")
        if gap:
            at = gap.end()
            count = int(gap["count"] or 0) or (gap["dots"] or "").count(".")
            size = {"quantity": str(count), "unit": "character"} if count else _UNKNOWN
            pieces.append(Element("gap", size, reason="lost"))
            if count and (gap["about"] or gap[0].startswith("±")):
                pieces[-1].set("precision", "low")
    return pieces


def _add_text(parent: Element, text: str) -> None:
    if len(parent):
        parent[-1].tail = (parent[-1].tail or "") + xml_text(text)
    else:
        parent.text = (parent.text or "") + xml_text(text)
