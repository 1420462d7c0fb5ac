"""Reader of ngspice's binary raw files."""

import re

import numpy as np

Plot = dict[str, np.ndarray]  # vectors by lower-case name, `time` included


def read_plots(data: bytes) -> list[Plot]:
    """Every analysis in the file. Raises ValueError if it is cut short or not binary."""
    plots, start = [], 0
    while start < len(data):
        marker = re.compile(rb"^Binary:\r?\n", re.MULTILINE).search(data, start)
        if not marker:
            raise ValueError("its output is not a binary raw file")
        header = data[start : marker.start()].decode("latin-1")
        names = re.findall(r"^\t\d+\t(\S+)", header, re.MULTILINE)
        points = re.search(r"^No\. Points: *(\d+)", header, re.MULTILINE)
        count = int(points[1]) * len(names) if points else 0
        start = marker.end() + 8 * count
        if not count or start > len(data):
            raise ValueError("its output is empty or cut short")
        table = np.frombuffer(data, np.float64, count, marker.end()).reshape(-1, len(names))
        plots.append({name.lower(): table[:, k] for k, name in enumerate(names)})
    if not plots:
        raise ValueError("it wrote nothing")
    return plots
