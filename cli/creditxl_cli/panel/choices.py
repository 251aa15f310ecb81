"""The words that the command's options take. Nothing heavy is imported, so help comes at once."""

from enum import StrEnum


class DateOrder(StrEnum):
    DMY = "dmy"
    MDY = "mdy"
    YMD = "ymd"


class DecimalMark(StrEnum):
    POINT = "point"
    COMMA = "comma"


class QuoteUnit(StrEnum):
    BP = "bp"
    PERCENT = "percent"
    DECIMAL = "decimal"


class Models(StrEnum):
    I = "I"  # noqa: E741
    II = "II"
    III = "III"
    IV = "IV"
    ALL = "all"
