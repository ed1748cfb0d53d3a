import dask.array as da
import numpy as np
import pytest
import zarr

from napari_stroke import StrokeError
from napari_stroke.model import Window
from napari_stroke.scan.scan import as_scan
from napari_stroke.scan.tiles import TileCache

BANDS = np.random.default_rng(0).integers(0, 4096, (5, 300, 400), np.uint16)
LAST = np.moveaxis(BANDS, 0, 2)
ARRAYS = {
    "bands first": lambda: BANDS,
    "bands last": lambda: LAST,
    "big-endian": lambda: BANDS.astype(">f8"),
    "more axes": lambda: BANDS[:, None],
    "list of bands": lambda: list(BANDS),
    "dask": lambda: da.from_array(LAST, chunks=(100, 70, 2)),
    "zarr": lambda: zarr.create_array({}, data=BANDS, chunks=(2, 256, 256)),
}


@pytest.mark.parametrize("form", ARRAYS)
def test_each_kind_of_array_is_read_by_window(form):
    scan = as_scan(ARRAYS[form]())
    part = scan.read(Window(250, 200, 300, 290), [4, 0, 1])
    np.testing.assert_array_equal(part, BANDS[[4, 0, 1], 250:, 200:290])
    assert (scan.shape, scan.band_count, part.dtype) == ((300, 400), 5, np.float32)
    assert part.flags.c_contiguous


def test_what_is_read_is_a_copy():
    image = np.ones((4, 5), np.float32)
    as_scan(image).read(Window(0, 0, 4, 5))[:] = 0
    assert image.all()
    assert image.flags.writeable


def test_a_memory_map_is_not_copied(tmp_path):
    mapped = np.memmap(tmp_path / "raw", np.uint16, "w+", shape=LAST.shape)
    assert np.shares_memory(as_scan(mapped).pixels.read_all(), mapped)


def test_only_the_chunks_under_a_window_are_loaded_and_only_once():
    loaded = []

    def load(block_id):
        loaded.append(block_id)
        return np.zeros((500, 500), np.uint8)

    huge = da.map_blocks(load, chunks=((500,) * 60,) * 2, meta=np.empty((0, 0), np.uint8))
    scan = as_scan(huge)
    for _ in range(2):
        scan.read(Window(990, 20, 1010, 60))
    assert loaded == [(1, 0), (2, 0)]


def test_the_cache_drops_what_was_used_longest_ago():
    cache = TileCache(budget=250)
    for key in 1, 2, 3:
        cache.get((1,))
        cache.put((key,), np.zeros(100, np.uint8))
    assert [cache.get((key,)) is not None for key in (1, 2, 3)] == [True, False, True]
    assert cache.nbytes == 200


def test_values_that_mean_no_data_become_nan():
    image = np.ma.masked_equal([[np.inf, -3.4e38], [1e300, 7], [1, 2]], 7)
    found = as_scan(image).read(Window(0, 0, 3, 2))
    np.testing.assert_array_equal(found, [[[np.nan] * 2, [np.nan] * 2, [1, 2]]])


def test_a_fourth_channel_is_a_band_unless_it_is_opaque():
    assert as_scan(LAST[..., :4]).band_count == 4
    assert as_scan(np.dstack([LAST[..., :3], np.full_like(BANDS[0], 65535)])).is_rgb


@pytest.mark.parametrize(
    ("image", "message"),
    [
        ("a.tif", "read_scan"),
        (np.zeros(5), "rows and columns"),
        (np.zeros((0, 5)), "no pixels"),
        (np.zeros((5, 5), complex), "real numbers"),
        ([[1, 2], [3]], "not an array"),
        ([BANDS[0], BANDS[0, 1:]], "band 1: 300 rows.*band 2: 299 rows"),
        (np.broadcast_to(0, (10**5, 10**5)), "limit"),
    ],
    ids=range(7),
)
def test_what_is_no_image_is_refused(image, message):
    with pytest.raises(StrokeError, match=message):
        as_scan(image)
