"""`cellsize_lib.course.data`. The first release's handouts run this module to fetch their data."""

import runpy
import sys

if __name__ == "__main__":
    runpy.run_module("cellsize_lib.course.data", run_name="__main__")
else:
    from ..course import data

    sys.modules[__name__] = data
