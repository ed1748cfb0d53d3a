"""What is on record of an image."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class ScanInfo:
    """What a document knows of its scan, or of another photograph.

    Attributes
    ----------
    shape : (int, int)
        Height and width in pixels.
    band_names : tuple of str
    name : str
    paths : tuple of str
        The scan's files; empty if it came from an array.
    fingerprint : str
        Changes when the scan does; empty if unknown.
    pixel_size : float or None
        The side of a pixel in millimetres.
    orientation : int
        The EXIF orientation, 1 to 8, that turns the stored grid upright.
    rotation : float
        The user's further turn, in degrees anticlockwise, that makes the writing upright.
    """

    shape: tuple[int, int]
    band_names: tuple[str, ...] = ("band 1",)
    name: str = "scan"
    paths: tuple[str, ...] = ()
    fingerprint: str = ""
    pixel_size: float | None = None
    orientation: int = 1
    rotation: float = 0.0
