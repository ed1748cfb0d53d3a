"""What ink is: the ink map, line strength, the pen and the ranking of bands."""
