"""A model of the needle EMG signal, for the demo and for tests that need a truth."""

from .files import write_wfdb
from .record import Simulation, simulate, simulate_pair
from .scenario import DEMO, Scenario

__all__ = ["DEMO", "Scenario", "Simulation", "simulate", "simulate_pair", "write_wfdb"]
