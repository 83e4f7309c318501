"""A cached kernel is used only while all that went into it is unchanged."""

import subprocess
import sys

HEADER = "from muapt.engine.matching.search.kernels.compiled import kernel\n"
RUN = """
from muapt.engine.matching.search.kernels.compiled import is_ready
from toy.outer import outer
print(is_ready(outer), outer(1), len(outer.stats.cache_hits))
"""


def test_a_change_in_a_callee_or_its_constant_renews_the_caller(tmp_path, monkeypatch):
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    toy = tmp_path / "toy"
    toy.mkdir()
    inner = f"{HEADER}from .limits import STEP\n@kernel\ndef inner(x): return x + STEP\n"
    outer = f"{HEADER}from .inner import inner\n@kernel\ndef outer(x): return 10 * inner(x)\n"
    (toy / "limits.py").write_text("STEP = 1")
    (toy / "inner.py").write_text(inner)
    (toy / "outer.py").write_text(outer)

    def run():
        return subprocess.check_output([sys.executable, "-Bc", RUN], cwd=tmp_path, text=True)

    assert (run(), run()) == ("False 20 0\n", "True 20 1\n")
    (toy / "limits.py").write_text("STEP = 2")
    assert run() == "False 30 0\n"
    (toy / "inner.py").write_text(inner.replace("x + STEP", "x - STEP"))
    assert run() == "False -10 0\n"
    assert len(list(toy.glob("__pycache__/outer.*.nbi"))) == 1


def test_kernels_compile_on_a_numba_that_links_in_another_way(tmp_path):
    (tmp_path / "toy.py").write_text(
        f"import sys\nsys.modules['muapt.engine.matching.search.kernels.linking'] = None\n{HEADER}"
        "@kernel\ndef inner(x): return x + 1\n@kernel\ndef outer(x): return 10 * inner(x)\n"
        "print(outer(1), inner(1))"
    )
    assert subprocess.check_output([sys.executable, "toy.py"], cwd=tmp_path, text=True) == "20 2\n"
