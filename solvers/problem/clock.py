"""Minutes after midnight as times of day. Hours count on past midnight, as in 25:30."""

import math

from solvers.errors import number


def time_of_day(minutes: float) -> str:
    """Write a time to the nearest minute."""
    hours, rest = divmod(math.floor(minutes + 0.5), 60)
    return f"{hours:02}:{rest:02}"


def exact_time_of_day(minutes: float) -> str:
    """Write a time with its seconds, if it has any."""
    if not 0 <= minutes < math.inf:
        return number(minutes)
    whole, seconds = divmod(round(minutes * 60), 60)
    return time_of_day(whole) + (f":{seconds:02}" if seconds else "")
