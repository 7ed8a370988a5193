"""The times of updates, from whatever the user holds to seconds since 1970."""

import math
from datetime import UTC, date, datetime
from typing import Any

from ._edge_list import is_instance

# Seconds since 1970, a date, a datetime or ISO 8601 text; NumPy's and pandas' own count too.
Time = Any


def seconds(time: Time) -> float:
    """A time without a zone is in UTC, as it is in a file."""
    try:
        value = _seconds(time)
    except (TypeError, ValueError, OverflowError):
        value = math.nan
    if not math.isfinite(value):
        raise ValueError(f"{time!r} is no time; give seconds since 1970, a datetime or ISO text")
    return value


def _seconds(time: Time) -> float:
    if is_instance(time, "numpy", "datetime64"):
        time = time.astype("datetime64[us]").item()
    if isinstance(time, str):
        try:
            return float(time)
        except ValueError:
            time = datetime.fromisoformat(time)
    if isinstance(time, datetime):
        return (time if time.tzinfo else time.replace(tzinfo=UTC)).timestamp()
    if isinstance(time, date):
        return datetime(time.year, time.month, time.day, tzinfo=UTC).timestamp()
    return float(time)
