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


async def test_a_figure_takes_its_width_and_title_from_the_keys(operate, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    async with operate(stimulated_session(tmp_path)) as operator:
        look = *"127", "enter", *"Leg", "enter"
        await operator.press("W", "ctrl+u", *"a.svg", "enter", "enter", *look)
        await operator.press("*", "1", "enter", "y", "W", "ctrl+u", *"b.svg", "enter", *look)
        assert "Chosen: units 1." in operator.pane("recruitment")
    for name in ("a.svg", "b.svg"):
        figure = (tmp_path / name).read_text()
        assert 'width="360pt"' in figure and ">Leg<" in figure
