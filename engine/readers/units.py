"""Units of measure, as files spell them."""

import re

# Case is ignored: files write "mv" and "MV" for millivolts, and nobody records megavolts.
_VOLTAGE = re.compile(r"(|m|milli|u|μ|micro|n|nano)(?:v|volts?)")
_MILLIVOLTS = {"": 1e3, "m": 1.0, "u": 1e-3, "μ": 1e-3, "n": 1e-6}  # by prefix
_MILLIVOLTS |= {"milli": 1.0, "micro": 1e-3, "nano": 1e-6}
_FORCE = re.compile(r"[mck]?n(?:[cm]?m)?|newtons?|k?gf|kg|kp|lbs?|lbf|%|%?mv[cf]|%max")


def millivolts_per(unit: str) -> float | None:
    """Return the size of a unit in mV, or None if it is not a voltage."""
    match = _VOLTAGE.fullmatch(_bare(unit))
    return _MILLIVOLTS[match[1]] if match else None


def is_force_unit(unit: str) -> bool:
    """Torque and shares of the maximal contraction count as force."""
    return _FORCE.fullmatch(_bare(unit)) is not None


def _bare(unit: str) -> str:
    return re.sub(r"[\s_.*·()\[\]-]", "", unit.casefold())  # this folds the micro sign into mu
