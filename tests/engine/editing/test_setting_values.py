import pytest

from muapt.engine.editing.settings import setting_specs
from muapt.engine.model import (
    MuaptError,
)


@pytest.mark.parametrize("typed", ["", "nan", "inf", "-5", "1e9", "loud"])
def test_no_setting_takes_nonsense(typed):
    for dial in setting_specs(10_000):
        with pytest.raises(MuaptError, match=f"The {dial.name} cannot be .* Give "):
            dial.parsed(typed)


def test_values_are_typed_with_or_without_units_and_step_to_round_ones():
    low, high, _, acceptance, _, window = setting_specs(10_000)
    assert [low.parsed(text) for text in ("750", "750 hz", "OFF")] == [750, 750, None]
    assert (window.parsed("650ms"), acceptance.parsed("Tight")) == (0.65, "tight")
    assert [low.stepped(750, 1), low.stepped(750, -1), low.stepped(10, -1)] == [800, 600, None]
    assert [high.stepped(None, -1), high.stepped(None, 1)] == [5000, None]
