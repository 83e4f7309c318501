import subprocess
import sys


def test_the_app_loads_no_slow_library_before_its_first_frame():
    script = "import sys, muapt.tui.app; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "textual" in loaded
    assert not {"matplotlib", "numba", "plotext", "scipy"} & set(loaded)
