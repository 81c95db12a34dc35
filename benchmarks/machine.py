"""What the operating system says of a run. Windows offers neither measure."""

import os
import sys


def peak_megabytes() -> float:
    """Return the most memory that this process has held."""
    if sys.platform == "win32":
        raise OSError("Peak memory is measured on Linux and macOS only. Run this benchmark there.")
    else:
        import resource

        unit = 1 if sys.platform == "darwin" else 1024
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6


def load(minutes: int) -> str:
    """Describe the cores, and how busy they were over the last 1, 5 or 15 minutes."""
    text = f"{os.cpu_count()} cores"
    if sys.platform != "win32":
        text += f", load average {os.getloadavg()[(1, 5, 15).index(minutes)]:.1f}"
    return text
