"""Units of measure, as files spell them."""

import re

# Case is ignored: files write "mv" and "MV" for millivolts, and nobody records megavolts.
_VOLTAGE = re.compile(r"(|m|milli|u|μ|micro|n|nano)(?:v|volts?)")
_MILLIVOLTS = {"": 1e3, "m": 1.0, "u": 1e-3, "μ": 1e-3, "n": 1e-6}  # by prefix
_MILLIVOLTS |= {"milli": 1.0, "micro": 1e-3, "nano": 1e-6}
_FORCE = re.compile(r"[mck]?n(?:[cm]?m)?|newtons?|k?gf|kg|kp|lbs?|lbf|%?mv(?:i?c|f)|%max")
_PER_SECOND = (
    (re.compile(r"s|secs?|seconds?|sek(?:unden)?"), 1.0),
    (re.compile(r"ms|msecs?|millis(?:ec(?:ond)?s?)?"), 1e3),
    (re.compile(r"[uμ]s|[uμ]secs?|micros(?:ec(?:ond)?s?)?"), 1e6),
    (re.compile(r"mins?|minutes?"), 1 / 60),
    (re.compile(r"hrs?|hours?"), 1 / 3600),
)


def millivolts_per(unit: str) -> float | None:
    """Return the size of a unit in mV, or None if it is not a voltage."""
    match = _VOLTAGE.fullmatch(_bare(unit))
    return _MILLIVOLTS[match[1]] if match else None


def is_force_unit(unit: str) -> bool:
    """Torque and shares of the maximal contraction count as force."""
    return _FORCE.fullmatch(_bare(unit)) is not None


def per_second(unit: str) -> float | None:
    """Return how many of a unit make a second, or None if it is not one of time."""
    return next((n for pattern, n in _PER_SECOND if pattern.fullmatch(unit.casefold())), None)


def _bare(unit: str) -> str:
    return re.sub(r"[\s_.*·()\[\]-]", "", unit.casefold())  # this folds the micro sign into mu
