"""xsd:dateTime, as seconds since the start of year 1 in the proleptic Gregorian calendar."""

import re
from datetime import date
from decimal import Decimal
from fractions import Fraction

from sroiq.datatypes.numbers import decimal_text, integer_text, parse_integer
from sroiq.datatypes.values import LOCAL_TIME, ZONED_TIME, Value

MAX_OFFSET = 14 * 60  # minutes

_DAY = 86_400
_DAYS_IN_400_YEARS = 146_097  # the calendar repeats after these, which lets `date` serve for any year
_DATE_TIME = re.compile(
    r"(-?(?:[1-9][0-9]{4,}|[0-9]{4}))-([0-9]{2})-([0-9]{2})"
    r"T([0-9]{2}):([0-5][0-9]):([0-5][0-9])(\.[0-9]+)?(Z|[+-][0-9]{2}:[0-5][0-9])?"
)


def parse_time(text: str) -> Value:
    match = _DATE_TIME.fullmatch(text)
    if not match:
        raise ValueError("it does not have the form YYYY-MM-DDThh:mm:ss, with an optional time zone")
    year, month, day, hour, minute, second, fraction, zone = match.groups()
    cycles, year_in_cycle = divmod(parse_integer(year) - 1, 400)
    days = cycles * _DAYS_IN_400_YEARS + date(year_in_cycle + 1, int(month), int(day)).toordinal() - 1
    clock = int(hour) * 3600 + int(minute) * 60 + int(second) + (Fraction(Decimal(fraction)) if fraction else 0)
    if clock > _DAY:
        raise ValueError("the time of day is past 24:00:00")
    if not zone:
        return Value(LOCAL_TIME, days * _DAY + clock)
    offset = 0 if zone == "Z" else int(zone[:3]) * 60 + int(zone[0] + zone[4:])
    if abs(offset) > MAX_OFFSET:
        raise ValueError("the time zone is more than 14 hours from UTC")
    return Value(ZONED_TIME, (days * _DAY + clock - offset * 60, offset))


def time_text(seconds: Fraction | int, offset: int | None = None) -> str:
    whole, fraction = divmod(seconds + (offset or 0) * 60, 1)
    days, clock = divmod(int(whole), _DAY)
    cycles, day_in_cycle = divmod(days, _DAYS_IN_400_YEARS)
    day = date.fromordinal(day_in_cycle + 1)
    year = day.year + 400 * cycles
    text = f"{'-' * (year < 0)}{integer_text(abs(year)).zfill(4)}-{day.month:02}-{day.day:02}"
    text += f"T{clock // 3600:02}:{clock // 60 % 60:02}:{clock % 60:02}{decimal_text(fraction)[1:]}"
    if not offset:
        return text if offset is None else text + "Z"
    return f"{text}{'-' if offset < 0 else '+'}{abs(offset) // 60:02}:{abs(offset) % 60:02}"
