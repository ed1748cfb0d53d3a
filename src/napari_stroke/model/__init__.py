"""Strokes, characters and documents: immutable values."""

from napari_stroke.model.character import Character, Status
from napari_stroke.model.document import Document
from napari_stroke.model.grid import Grid
from napari_stroke.model.rim import Correction, ObjectInfo, Rim
from napari_stroke.model.scan_info import ScanInfo
from napari_stroke.model.settings import Method, PaperSettings, Settings
from napari_stroke.model.shapes import Shape
from napari_stroke.model.shapes.area import Area
from napari_stroke.model.shapes.verdicts import Declaration, Stretch, Verdict
from napari_stroke.model.spline import Floats, Spline
from napari_stroke.model.stroke import Doubt, Fit, Node, Stroke
from napari_stroke.model.window import Window

__all__ = [
    "Area",
    "Character",
    "Correction",
    "Declaration",
    "Document",
    "Doubt",
    "Fit",
    "Floats",
    "Grid",
    "Method",
    "Node",
    "ObjectInfo",
    "PaperSettings",
    "Rim",
    "ScanInfo",
    "Settings",
    "Shape",
    "Spline",
    "Status",
    "Stretch",
    "Stroke",
    "Verdict",
    "Window",
]
