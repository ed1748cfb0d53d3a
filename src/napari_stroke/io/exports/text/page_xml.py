"""PAGE XML 2019: lines, baselines, words and a Glyph for each character."""

from collections.abc import Sequence
from datetime import UTC, datetime
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

from napari_stroke.io.atomic import atomic_write
from napari_stroke.io.exports.text import zones
from napari_stroke.io.exports.text.zones import Corners
from napari_stroke.io.xml_text import xml_text
from napari_stroke.model import Character, Document
from napari_stroke.model.text import leiden
from napari_stroke.render.lines import Line

_NAMESPACE = "http://schema.primaresearch.org/PAGE/gts/pagecontent/2019-07-15"
_DIRECTIONS = {"ltr": "left-to-right", "rtl": "right-to-left", "ttb": "top-to-bottom"}


def write_page_xml(document: Document, lines: Sequence[Line], path: Path) -> None:
    scan = document.scan
    root = Element("PcGts", xmlns=_NAMESPACE)
    metadata = SubElement(root, "Metadata")
    SubElement(metadata, "Creator").text = "napari-stroke"
    for name in "Created", "LastChange":
        SubElement(metadata, name).text = datetime.now(UTC).isoformat(timespec="seconds")
    page = SubElement(
        root,
        "Page",
        imageFilename=xml_text(zones.image_name(scan, path.parent)),
        imageWidth=str(scan.shape[1]),
        imageHeight=str(scan.shape[0]),
    )
    if lines:
        glyphs = {c.id: zones.character_zone(c, scan) for line in lines for c in line.characters}
        outlines = [zones.line_zone(line, glyphs, scan) for line in lines]
        region = _placed(page, "TextRegion", "text", zones.zone_round(outlines))
        ways = [line.direction for line in lines]
        region.set("readingDirection", _DIRECTIONS[max(ways, key=ways.count)])
        for index, (line, outline) in enumerate(zip(lines, outlines, strict=True)):
            element = _placed(region, "TextLine", f"line-{line.number}", outline)
            element.attrib |= {"index": str(index), "readingDirection": _DIRECTIONS[line.direction]}
            _fill_line(element, line, glyphs, document)
    ElementTree.indent(root)
    with atomic_write(path) as temporary:
        ElementTree.ElementTree(root).write(temporary, encoding="utf-8", xml_declaration=True)


def _fill_line(
    element: Element, line: Line, glyphs: dict[int, Corners], document: Document
) -> None:
    baseline = zones.on_grid(line.baseline, document.scan)
    SubElement(element, "Baseline", points=zones.points_text(baseline))
    words: list[list[Character]] = []
    for character, before in zip(line.characters, leiden.inkless_parts(line), strict=False):
        if not words or " " in before:
            words.append([])
        words[-1].append(character)
    for number, characters in enumerate(words, start=1):
        outline = zones.zone_round(glyphs[c.id] for c in characters)
        word = _placed(element, "Word", f"word-{line.number}-{number}", outline)
        for character in characters:
            glyph = _placed(word, "Glyph", f"character-{character.id}", glyphs[character.id])
            if leiden.is_uncertain(character):
                glyph.set("comments", "uncertain reading")
            if leiden.letter_of(character):
                _add_text(glyph, _letters([character]))
        if any(map(leiden.letter_of, characters)):
            _add_text(word, _letters(characters))
    # Text recognisers learn from the first, which must hold only what has ink.
    if line.inserts or any(map(leiden.letter_of, line.characters)):
        inked = " ".join(map(_letters, words))
        _add_text(element, inked, index="0")
        if (edited := leiden.written(line, codes=document.text.codes).text) != inked:
            _add_text(element, edited, index="1", comments="with Leiden signs")


def _letters(characters: Sequence[Character]) -> str:
    return "".join(leiden.letter_of(character) or leiden.UNREAD for character in characters)


def _placed(parent: Element, tag: str, name: str, corners: Corners) -> Element:
    element = SubElement(parent, tag, id=name)
    SubElement(element, "Coords", points=zones.points_text(corners))
    return element


def _add_text(parent: Element, text: str, **attributes: str) -> None:
    SubElement(SubElement(parent, "TextEquiv", attributes), "Unicode").text = xml_text(text)
