from stimulated import stimulated_session


async def test_the_page_lists_the_contraction_and_averages_a_chosen_channel(operate, tmp_path):
    async with operate(stimulated_session(tmp_path)) as operator:
        await operator.press("y")
        assert "Contraction 1: 0.1 to 7" in operator.pane("recruitment")
        await operator.press("a", *"trigger", "enter", "w", *"30,10", "enter")
        assert "-25.5" in operator.pane("recruitment")
        await operator.press("a", *"nothing", "enter")
        assert "no channel 'nothing'" in operator.pane("notice")
        assert "MU 1: trigger" in operator.pane("recruitment")
