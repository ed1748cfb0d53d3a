"""The bytes with which each kind of image file begins."""

TIFF = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
PNG = (b"\x89PNG",)
JPEG = (b"\xff\xd8\xff",)
JPEG_2000 = (b"\0\0\0\x0cjP", b"\xff\x4f\xff\x51")
BMP = (b"BM",)
WEBP = (b"RIFF",)
NPY = (b"\x93NUMPY",)
# Olympus, Panasonic, Fujifilm, Sigma and Minolta. Most others are TIFF.
CAMERA_RAW = (b"IIRO", b"IIRS", b"MMOR", b"IIU\0", b"FUJIFILMCCD", b"FOVb", b"\0MRM")

PICTURES = (*PNG, *JPEG, *JPEG_2000, *BMP, *WEBP)
IMAGES = (*TIFF, *PICTURES, *NPY)

_HEIC_BRANDS = (b"heic", b"heix", b"heim", b"heis", b"hevc", b"hevx")


def is_heic(head: bytes) -> bool:
    brands = head[8 : int.from_bytes(head[:4])]
    return head[4:8] == b"ftyp" and any(brand in brands for brand in _HEIC_BRANDS)


def is_image(head: bytes) -> bool:
    """Whether a file that begins so is an image, or the header of an ENVI cube."""
    return head.startswith((*IMAGES, *CAMERA_RAW, b"ENVI")) or is_heic(head)
