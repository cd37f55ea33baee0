"""The geometry of facilities that may stand anywhere on the map."""
