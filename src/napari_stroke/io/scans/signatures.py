"""The bytes with which each kind of image file begins."""

TIFF = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
PNG = (b"\x89PNG",)
JPEG = (b"\xff\xd8\xff",)
JPEG_2000 = (b"\0\0\0\x0cjP", b"\xff\x4f\xff\x51")
BMP = (b"BM",)
WEBP = (b"RIFF",)
NPY = (b"\x93NUMPY",)

PICTURES = (*PNG, *JPEG, *JPEG_2000, *BMP, *WEBP)
IMAGES = (*TIFF, *PICTURES, *NPY)
