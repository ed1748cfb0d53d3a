"""Sizes past which input is refused before anything is allocated for it."""

MAX_PIXELS = 2_000_000_000
MAX_BANDS = 512
MAX_LOADED_BYTES = 4 * 2**30  # for a file that cannot be read by window, such as a PNG
MAX_HEADER_BYTES = 16 * 2**20  # of an ENVI header, or OME-XML in a file of its own
MAX_NODES = 1_000_000
MAX_NODES_PER_STROKE = 2_000
MAX_RADIUS = 1_000.0
MAX_CONTROL_POINTS = 50_000  # of one spline
MAX_STROKE_LENGTH = 200_000.0
MAX_STROKE_PIXELS = 120_000_000  # in the window round one stroke
MAX_ID = 2**24 - 1  # Fiji holds large labels as 32-bit floats, which are exact up to here
MAX_OUTLINE_POINTS = 200_000  # of one stroke's edge, and of what is brushed or erased on it
MAX_DECLARATIONS = 500  # on one stroke
MAX_DECLARATION_POINTS = 200
MAX_RIM_POINTS = 200_000  # of the object as found and all its corrections
MAX_RIM_CORRECTIONS = 1_000
MAX_LINE_LENGTH = 10_000  # of a typed line, in code points
MAX_DAMAGE = 2_000  # lines and areas on one plate
MAX_DAMAGE_POINTS = 200_000  # of all those together
MAX_CAPTION_LENGTH = 1_000
MAX_PRINT_SCALE = 100  # and its inverse is the least
MAX_PLATE_SIDE = 1_200.0  # millimetres in print
MAX_NODE_FILE_BYTES = 100 * 2**20
MAX_DOCUMENT_BYTES = 200 * 2**20
