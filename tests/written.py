"""Documents of plain signs in rows, for the tests of the text."""

from napari_stroke.model.text import leiden
from napari_stroke.render.lines import lines_of, type_line
from tests.drawn import bar, document_of


def rows_of(*counts, **options):
    """Rows of so many signs, 20 px high. Ids run from the left, and row by row."""
    signs = [
        [bar((20 + 45 * row, 15 + 22 * k), (40 + 45 * row, 25 + 22 * k), 2)]
        for row, count in enumerate(counts)
        for k in range(count)
    ]
    return document_of(*signs, **{"shape": (200, 300)} | options)


def typed(document, *texts):
    for index, text in enumerate(texts):
        document = type_line(document, lines_of(document)[index], text)
    return document


def texts_of(document, **options):
    codes = document.text.codes
    return [leiden.written(line, codes=codes, **options).text for line in lines_of(document)]


def ids_of(document, direction=None):
    return [list(line.ids) for line in lines_of(document, direction)]
