"""The plate: the facsimile with rim, damage, line numbers and scale, laid out in millimetres."""
