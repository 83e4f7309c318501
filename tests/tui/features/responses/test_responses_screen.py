from stimulated import stimulated_session

from muapt.engine import Session


async def test_chosen_events_give_responses_and_stay_marked_on_the_signal(operate, tmp_path):
    async with operate(stimulated_session(tmp_path)) as operator:
        await operator.press("G", *"1.1", "enter")
        assert "E" not in operator.pane("signal").splitlines()[-1]
        await operator.press("J", *"nothing", "enter")
        assert "There is no file, channel or marker" in operator.pane("notice")
        await operator.press("J", *"trigger", "enter")
        assert "excitation     25" in operator.pane("responses")
        await operator.press("w", "ctrl+u", *"100,100,10", "enter")
        assert "excitation     20" in operator.pane("responses")
        await operator.press("W", "ctrl+u", *str(tmp_path / "r.csv"), "enter")
        assert "excitation,20.0" in (tmp_path / "r.csv").read_text()
    async with operate(Session.open(tmp_path / "leg.muapt")) as operator:
        await operator.press("G", *"1.11", "enter")
        assert "E" in operator.pane("signal").splitlines()[-1]
