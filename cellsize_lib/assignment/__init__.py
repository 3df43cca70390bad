"""Give each student plates of their own, and mark their answers. See `cellsize assign`."""
