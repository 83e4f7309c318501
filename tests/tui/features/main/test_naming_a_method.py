"""K asks for a method and its settings."""

from muapt.engine.session import open_session


async def test_a_method_is_chosen_by_its_first_letters_with_a_setting(operate, record_path):
    session = open_session(record_path, guided=True)
    async with operate(session) as operator:
        await operator.press("K", *"lef", "space", *"threshold_sd=8", "enter")
        assert session.history()[-1].label == "decompose (lefever, threshold_sd=8.0)"
