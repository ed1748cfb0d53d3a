import pytest

from napari_stroke.scan.band_names import natural_key, wavelengths


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        (["Arad24_445nm", "IR 924.5 NM", "raking"], (445, 924.5, None)),
        (["a.365nmUV", "924,5 nm", "1.05 µm"], (365, 924.5, 1050)),
        (["P690-0445-001", "P690-0924-002"], (445, 924)),
        (["f+MB365UV_007_F", "f+MB365UV_029_F", "f+MB940IR_012_F"], (365, 365, 940)),
        (["f_LED365_01_pack8", "f_LED870_01_pack8", "f_true_pack8"], (365, 870, None)),
        (["s_450_1", "s_450_2", "s_940_1"], (450, 450, 940)),
        (["s_450", "s_940", "s red", "s green", "s blue"], (450, 940, None, None, None)),
        (["s_450nm", "s_940"], (450, 940)),
        (["397.32", "400.2", "403.09"], (397.32, 400.2, 403.09)),
        (["IMG_0412", "IMG_0518", "DSC0925"], (None,) * 3),
        (["sherd_0412", "sherd_0418", "sherd_0425"], (None,) * 3),
        (["s_100", "s_300", "s_500"], (None,) * 3),
        (["s_1935", "s_2019"], (None, None)),
        (["s_300dpi", "s_600dpi"], (None, None)),
        (["a_0.5um", "b_0.5um"], (None, None)),
        ([f"band {number}" for number in range(1, 513)], (None,) * 512),
    ],
)
def test_wavelengths_are_neither_lost_nor_invented(names, expected):
    assert wavelengths(names) == expected


def test_natural_order():
    assert sorted(["B10", "b2", "10", "a"], key=natural_key) == ["10", "a", "b2", "B10"]
