"""What can be set. The paper names these quantities but prints no value for any of them."""

from dataclasses import dataclass, fields
from math import inf

from ...model import MuaptError


@dataclass(frozen=True)
class NawabSettings:
    threshold_sd: float = 4.0  # the root of the energy that marks a region, in noise SDs
    mask_gain: float = 1.0  # of a subtracted prototype: smaller values are taken for its error
    noise_variance: float = 0.015  # σ² of equation 3, as a share of a prototype's energy
    miss_probability: float = 0.1  # p of equation 5
    max_gain_error: float = 0.2  # the greatest |A − 1|
    max_shape_error: float = 0.2  # the greatest XN over the prototype's norm, before noise
    memory_pulses: int = 12  # an update weighs at least one over this
    overlap_pulses: int = 3  # the most in one overlap; 1 resolves none
    merge_error: float = 0.06  # the greatest normalised error between the tracks of one unit

    def __post_init__(self) -> None:
        for field in fields(self):
            value = getattr(self, field.name)
            limit = {"miss_probability": 1, "overlap_pulses": 7}.get(field.name, inf)
            if not 0 < value < limit:
                below = f" and below {limit}" if limit < inf else ""
                raise MuaptError(f"{field.name} cannot be {value:g}. Give a value above 0{below}.")
