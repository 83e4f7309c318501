"""Short simulated sites from easy to hopeless, each with its truth."""

from dataclasses import dataclass, replace

import numpy as np

from muapt.engine.model import Channel, Firings, Recording
from muapt.engine.simulation import Scenario, simulate

NEEDLE = Scenario(duration_s=8, rate_hz=10_000, channels=1, units=5, band_hz=(20, 4500))


@dataclass(frozen=True)
class SimulatedSite:
    scenario: Scenario = NEEDLE
    hum_mv: float = 0.0  # the RMS of a 50 Hz buzz, with odd harmonics up to 1 kHz
    clip_mv: float = np.inf

    def record(self, seed: int) -> tuple[Recording, Firings]:
        simulation = simulate(replace(self.scenario, seed=seed))
        clean, orders = simulation.recording, np.arange(1, 21, 2)[:, None]
        phase = 2 * np.pi * 50.03 * np.arange(clean.samples) / clean.rate_hz
        buzz = (np.sin(orders * phase + orders**2) / orders).sum(axis=0)
        values = (clean.read_emg()[0] + self.hum_mv * buzz / buzz.std()).clip(
            -self.clip_mv, self.clip_mv
        )
        channel = Channel.from_array("EMG", "emg", "mV", clean.rate_hz, values)
        return Recording("site", (channel,)), simulation.firings


SITES = {
    "easy": SimulatedSite(),
    "some noise": SimulatedSite(replace(NEEDLE, noise_mv=0.06)),
    "much noise": SimulatedSite(replace(NEEDLE, noise_mv=0.15)),
    "12 units": SimulatedSite(replace(NEEDLE, units=12, peak_mv=(0.15, 1))),
    "24 units": SimulatedSite(replace(NEEDLE, units=24, peak_mv=(0.3, 0.7), force=((0, 35),))),
    "some jitter": SimulatedSite(replace(NEEDLE, jitter_s=60e-6)),
    "much jitter": SimulatedSite(replace(NEEDLE, jitter_s=200e-6)),
    "some drift": SimulatedSite(replace(NEEDLE, drift_mm=0.1)),
    "much drift": SimulatedSite(replace(NEEDLE, drift_mm=0.6)),
    "some hum": SimulatedSite(hum_mv=0.05),
    "much hum": SimulatedSite(hum_mv=0.6),
    "some clipping": SimulatedSite(clip_mv=0.5),
    "much clipping": SimulatedSite(clip_mv=0.1),
}
