"""Finding how another image of the object lies on the scan."""
