"""How often a progress bar may redraw itself."""

import sys
from typing import Any

_SECONDS_IN_A_LOG = 60.0


def pace() -> dict[str, Any]:
    """Return options for tqdm. A file keeps every update, so it is sent few."""
    stream = sys.stderr
    in_notebook = type(stream).__module__.startswith("ipykernel")
    if in_notebook or (hasattr(stream, "isatty") and stream.isatty()):
        return {}
    return {"mininterval": _SECONDS_IN_A_LOG, "maxinterval": _SECONDS_IN_A_LOG}
