"""A page as SVG that can be edited in Inkscape."""

import base64
import io
from pathlib import Path as FilePath
from xml.etree import ElementTree

from matplotlib.path import Path

from napari_stroke.io.xml_text import xml_text
from napari_stroke.render.drawing import Drawing, Group, Picture

_COMMANDS = {Path.MOVETO: "M", Path.LINETO: "L", Path.CURVE3: "Q", Path.CURVE4: "C"}


def write_svg(page: Drawing, path: FilePath, scale: float) -> None:
    """Write `page` at `scale` times its size: in millimetres if it has a unit, or else pixels."""
    size, unit = (scale * page.unit, "mm") if page.unit else (scale, "")
    root = ElementTree.Element(
        "svg",
        {
            "xmlns": "http://www.w3.org/2000/svg",
            "xmlns:xlink": "http://www.w3.org/1999/xlink",
            "xmlns:inkscape": "http://www.inkscape.org/namespaces/inkscape",
            "width": _number(page.width * size) + unit,
            "height": _number(page.height * size) + unit,
            "viewBox": f"0 0 {_number(page.width)} {_number(page.height)}",
        },
    )
    ElementTree.SubElement(root, "title").text = xml_text(page.title)
    paper = {"width": _number(page.width), "height": _number(page.height), "fill": "#ffffff"}
    ElementTree.SubElement(root, "rect", paper, id="paper")
    if page.picture:
        ElementTree.SubElement(root, "image", _image_attributes(page.picture))
    layers = {"": root}
    for group in page.groups:
        if group.layer not in layers:
            layer = {"inkscape:groupmode": "layer", "inkscape:label": group.layer}
            name = "layer-" + group.layer.lower().replace(" ", "-")
            layers[group.layer] = ElementTree.SubElement(root, "g", layer, id=name)
        title = xml_text(group.title)
        element = ElementTree.SubElement(
            layers[group.layer], "g", {"id": group.id, "inkscape:label": title, **_paint(group)}
        )
        if group.opacity < 1:
            element.set("opacity", _number(group.opacity))
        ElementTree.SubElement(element, "title").text = title
        for name, shape in group.paths.items():
            ElementTree.SubElement(element, "path", id=name, d=_path_data(shape))
    ElementTree.indent(root)
    ElementTree.ElementTree(root).write(path, encoding="utf-8", xml_declaration=True)


def _paint(group: Group) -> dict[str, str]:
    if not group.line:
        return {"fill": group.colour}
    ends = {"stroke-linecap": "round", "stroke-linejoin": "round"}
    return {"fill": "none", "stroke": group.colour, "stroke-width": _number(group.line), **ends}


def _image_attributes(picture: Picture) -> dict[str, str]:
    # JPEG, because XML readers refuse an attribute as long as a lossless photograph.
    for quality in 95, 85, 70, 50, 25:
        encoded = io.BytesIO()
        picture.image.save(encoded, "JPEG", quality=quality)
        if encoded.tell() < 7_000_000:  # libxml2 stops at 10 MB, and base64 adds a third
            break
    return {
        "id": "photograph",
        "width": _number(picture.width),
        "height": _number(picture.height),
        "preserveAspectRatio": "none",
        "xlink:href": "data:image/jpeg;base64," + base64.b64encode(encoded.getvalue()).decode(),
    }


def _path_data(path: Path) -> str:
    return " ".join(
        "Z" if code == Path.CLOSEPOLY else _COMMANDS[code] + " ".join(map(_number, points))
        for points, code in path.iter_segments(simplify=False)
    )


def _number(value: float) -> str:
    return f"{value:.3f}".rstrip("0").rstrip(".")
