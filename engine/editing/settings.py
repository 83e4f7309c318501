"""The settings that an operator can change, what each may be, and the edit that sets them."""

from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np

from ..conditioning.filters import band_gain
from ..model import (
    Band,
    Decomposition,
    MuaptError,
    Progress,
    Recording,
    Settings,
    Template,
    no_progress,
)
from .averaging import averaged

Value: TypeAlias = float | str | None

OFF = "off"  # a corner that leaves its side of the band open
MAX_BOOST = 10.0  # the largest gain in refiltering a template: more would restore only noise
_CORNERS_HZ = tuple(
    step * decade for decade in (10, 100, 1000, 10_000) for step in (1, 1.5, 2, 2.5, 3, 4, 5, 6, 8)
)


@dataclass(frozen=True)
class SettingSpec:
    """Describes one setting. Any number from its first step to its last is allowed."""

    field: str  # of `Settings` or of its `Band`
    name: str
    unit: str
    steps: tuple[Value, ...]  # in order; None is `OFF`
    meaning: str
    shown_per_stored: float = 1.0  # such as 1000 for seconds that are shown as ms

    def value_in(self, settings: Settings) -> Value:
        value: Value = getattr(settings.band if self._of_band else settings, self.field)
        return value

    def words(self, value: Value) -> str:
        """Return a value as it is shown, with its unit."""
        if value is None or isinstance(value, str):
            return value or OFF
        return f"{value * self.shown_per_stored:g} {self.unit}".strip()

    @property
    def allowed(self) -> str:
        numbers = self._numbers
        choices = [self.words(step) for step in self.steps if step not in numbers]
        if numbers:
            choices.insert(
                0, f"{numbers[0] * self.shown_per_stored:g} to {self.words(numbers[-1])}"
            )
        return " or ".join(choices)

    def set(self, settings: Settings, value: Value) -> Settings:
        if self._of_band:
            return replace(settings, band=replace(settings.band, **{self.field: value}))  # type: ignore[arg-type]
        return replace(settings, **{self.field: value})  # type: ignore[arg-type]

    def stepped(self, value: Value, direction: int) -> Value:
        """Return the next step up (1) or down (-1), or the value itself if there is none."""
        steps = self.steps[::direction]
        if value in steps:
            return steps[min(steps.index(value) + 1, len(steps) - 1)]
        further = [n for n in self._numbers[::direction] if (n - float(value or 0)) * direction > 0]
        return further[0] if further else steps[-1]

    def parsed(self, text: str) -> Value:
        """Return the value that was typed, with or without its unit."""
        typed = text.strip().lower()
        for step in self.steps:
            if typed == self.words(step).lower():
                return step
        try:
            value: Value = float(typed.removesuffix(self.unit.lower())) / self.shown_per_stored
        except ValueError:
            value = text
        self.check(value)
        return value

    def check(self, value: Value) -> None:
        numbers = self._numbers
        ranged = isinstance(value, int | float) and numbers and numbers[0] <= value <= numbers[-1]
        if not (ranged or value in self.steps):
            given = f"'{value[:20]}'" if isinstance(value, str) else self.words(value)
            raise MuaptError(f"The {self.name} cannot be {given}. Give {self.allowed}.")

    @property
    def _of_band(self) -> bool:
        return hasattr(Band, self.field)

    @property
    def _numbers(self) -> list[float]:
        return [step for step in self.steps if isinstance(step, int | float)]


def setting_specs(rate_hz: float) -> tuple[SettingSpec, ...]:
    """Return the settings that an operator can change. No corner lies above half the rate."""
    corners = (*(hz for hz in _CORNERS_HZ if hz < rate_hz / 2), rate_hz / 2)
    thresholds = (*(halves / 2 for halves in range(4, 21)), 12, 15, 20, 30, 50)
    weights = (0, 0.005, 0.01, 0.02, 0.03, 0.05, 0.1, 0.2, 0.5, 1)
    windows_s = (0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 1, 1.5, 2)
    spec = SettingSpec
    return (
        spec("low_hz", "high-pass", "Hz", (None, *corners), "Higher gives shorter potentials"),
        spec("high_hz", "low-pass", "Hz", (*corners, None), "Lower takes out more noise"),
        spec(
            "threshold_sd", "threshold", "SD", thresholds, "A waveform's least peak, over the noise"
        ),
        spec("acceptance", "acceptance", "", ("normal", "tight"), "Tight makes the scan ask more"),
        spec("prior_weight", "prior weight", "", weights, "How much rhythm counts against shape"),
        spec("rate_window_s", "rate window", "ms", windows_s, "Smooths the firing rates", 1000),
    )


def check_band(band: Band) -> None:
    if band.low_hz and band.high_hz and band.low_hz >= band.high_hz:
        raise MuaptError(
            f"Nothing passes from {band.low_hz:g} to {band.high_hz:g} Hz. "
            "Keep the high-pass below the low-pass."
        )


def change_settings(
    recording: Recording,
    before: Decomposition,
    settings: Settings,
    progress: Progress = no_progress,
) -> tuple[Decomposition, str]:
    """Return the decomposition under new settings, with the same firings, and the edit's label."""
    changes = []
    for spec in setting_specs(recording.rate_hz):
        if (value := spec.value_in(settings)) != spec.value_in(before.settings):
            spec.check(value)
            changes.append(f"{spec.name} {spec.words(value)}")
    check_band(settings.band)
    after = replace(before, settings=settings)
    if settings.band != before.settings.band:
        after = _templates_in_new_band(recording, after, before.settings.band, progress)
    return after, f"set {', '.join(changes) or 'filter'}"


def _templates_in_new_band(
    recording: Recording, decomposition: Decomposition, old: Band, progress: Progress
) -> Decomposition:
    """Re-average all templates. Those of a unit with no firing are refiltered instead."""
    new, rate_hz = decomposition.settings.band, recording.rate_hz
    for unit in decomposition.units.values():
        if not decomposition.train(unit.id).size:
            templates = tuple(_refiltered(each, old, new, rate_hz) for each in unit.templates)
            decomposition = decomposition.with_unit(replace(unit, templates=templates))
    return averaged(recording, decomposition, progress=progress)


def _refiltered(template: Template, old: Band, new: Band, rate_hz: float) -> Template:
    """Return the template with its spectrum multiplied by min(new gain / old gain, MAX_BOOST)."""
    length = template.wave.shape[1]
    frequency_hz = np.fft.rfftfreq(4 * length, 1 / rate_hz).astype(float)
    gain = band_gain(new, frequency_hz) / np.maximum(band_gain(old, frequency_hz), 1e-12)
    wave = np.fft.irfft(np.fft.rfft(template.wave, 4 * length) * np.minimum(gain, MAX_BOOST))
    return replace(template, wave=wave[:, :length].astype(np.float32))
