"""Optimise a kernel and all that it calls once, as one program.

Left alone, numba optimises each kernel and makes its machine code, and then does both again inside
every kernel above it. Here a callee is only translated. Whichever kernel Python calls gathers them.
This builds on numba's private names. Importing it raises `ImportError` where they have changed.
"""

from types import SimpleNamespace
from typing import Any

from llvmlite import binding as llvm
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

_OVERRIDDEN = "_get_module_for_linking", "_optimize_final_module", "_optimize_functions"
if not all(hasattr(JITCodeLibrary, name) for name in _OVERRIDDEN):
    raise ImportError("This numba links its code in another way.")


class _Library(JITCodeLibrary):  # type: ignore[misc]
    def __init__(self, state: Any, name: str) -> None:
        super().__init__(state.targetctx.codegen(), name)
        self.enable_object_caching()
        self.called: list[Any] = []

    def add_linking_library(self, library: Any) -> None:
        self.called.append(library)

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._final_module.data_layout


class _Part(_Library):
    """The code of one kernel, as it was translated. It cannot run by itself."""

    codegen = SimpleNamespace(set_env=lambda *_: None)  # it needs no Python object

    def finalize(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        return 0

    def _get_module_for_linking(self) -> Any:
        return self._final_module


class _Program(_Library):
    """The code of a kernel that Python calls."""

    def finalize(self) -> None:
        self._entries = {each.name for each in self.get_defined_functions()}
        libraries = list(dict.fromkeys(self.called))
        for library in libraries:
            called = dict.fromkeys(library.called if isinstance(library, _Part) else ())
            libraries += [each for each in called if each not in libraries]
        # numba's own functions come last, since the linker takes only those already asked for.
        for library in sorted(libraries, key=lambda each: not isinstance(each, _Part)):
            JITCodeLibrary.add_linking_library(self, library)
        super().finalize()

    def _optimize_final_module(self) -> None:
        for function in self.get_defined_functions():
            if function.name not in self._entries:
                function.linkage = "internal"  # so that it can vanish into its callers
        # numba's own first round serves only reference counts, which no kernel has.
        tuning = llvm.create_pipeline_tuning_options(speed_level=3)
        tuning.loop_vectorization, tuning.slp_vectorization = True, False
        passes = llvm.create_pass_builder(self._codegen._tm, tuning)
        passes.getModulePassManager().run(self._final_module, passes)


def _options(library: type[_Library]) -> dict[str, Any]:
    class Pipeline(Compiler):  # type: ignore[misc]
        def compile_extra(self, function: Any) -> Any:
            self.state.library = library(self.state, function.__qualname__)
            return super().compile_extra(function)

    return {"pipeline_class": Pipeline}


AS_CALLEE, AS_ENTRY = _options(_Part), _options(_Program)
