"""`cellsize_lib.course`, under the name by which the first release's notebooks import it."""

import sys
from importlib import import_module
from typing import Any

from IPython.display import publish_display_data

from ..course import *  # noqa: F403
from ..course.display import as_texts

for _name in ("display", "example", "faults", "figures", "plates"):
    globals()[_name] = sys.modules[f"{__name__}.{_name}"] = import_module(
        f"cellsize_lib.course.{_name}"
    )


def glue(spec: str = "", /, **values: Any) -> None:  # type: ignore[no-redef]
    """Print values, and store them for the ``{glue:text}`` role that those notebooks use."""
    texts = as_texts(values, spec)
    print(", ".join(f"{name} = {text}" for name, text in texts.items()))
    prefix = "application/papermill.record/"
    for name, text in texts.items():
        record = {"scrapbook": {"name": name, "mime_prefix": prefix}}
        publish_display_data({f"{prefix}text/plain": repr(text)}, record)
