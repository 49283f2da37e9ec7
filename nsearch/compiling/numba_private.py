"""Every name of Numba's that its makers do not promise to keep.

If those names are gone, searches still run, but more slowly, and they compile in every process.
Compiled code then has other random numbers than Python's, and no check on negative powers.
"""

import contextlib
import operator
import random
from collections.abc import Iterator
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from llvmlite import binding, ir
from numba import types

from nsearch.errors import CompileError

NEGATIVE_POWER = "compiled, a negative power of an integer is 0. Write a float, as in 10.0**-2"
GONE = (ImportError, AttributeError, TypeError)


def machine() -> Any:
    """What the machine code depends on, of this processor."""
    from numba.core.registry import cpu_target

    return cpu_target.target_context.codegen().magic_tuple()


def taken_apart(built: Any) -> Any:
    """A compiled function as something to pickle."""
    return built._reduce()


def put_together(parts: Any) -> Any:
    from numba.core.compiler import CompileResult
    from numba.core.registry import cpu_target

    cpu_target.target_context.refresh()
    return CompileResult._rebuild(cpu_target.target_context, *parts)


def connect_parts(built: Any) -> None:
    """Give each part of a new kernel the Python objects that it needs, as for `print`."""
    for environment in built._find_referenced_environments():
        built.library.codegen.set_env(environment.env_name, environment)


def counting(references: bool) -> dict[str, bool]:
    """The `jit` option for reference counting. If Numba has dropped it: {}, and counting is on."""
    with contextlib.suppress(*GONE):
        from numba.core.cpu import CPUTargetOptions

        if CPUTargetOptions._nrt:
            return {"_nrt": references}
    return {}


def fixed_signatures(jitted: Any) -> Any:
    """The types that a function of Numba's was declared with, or True if it takes any."""
    return getattr(jitted, "_can_compile", False) or str(jitted.signatures)


def is_known_to_numba(function: Any) -> bool:
    """Whether someone has told Numba how to compile the function, as with `overload`."""
    with contextlib.suppress(Exception):
        from numba.core.registry import cpu_target

        cpu_target.typing_context.refresh()
        return bool(cpu_target.typing_context.resolve_value_type(function))
    return False


@contextlib.contextmanager
def lent_generator(generator: random.Random) -> Iterator[None]:
    """Compiled code on this thread draws the very numbers that the generator would.

    Afterwards the thread has its earlier state back, for an algorithm that asked for this search.
    """
    version, (*words, index), spare = generator.getstate()
    earlier = {}
    with contextlib.suppress(*GONE):
        from numba import _helperlib

        for place in (_helperlib.rnd_get_np_state_ptr(), _helperlib.rnd_get_py_state_ptr()):
            earlier[place] = _helperlib.rnd_get_state(place)
            _helperlib.rnd_set_state(place, (index, words))
    try:
        yield
    finally:
        for place, state in earlier.items():
            index, words = _helperlib.rnd_get_state(place)
            _helperlib.rnd_set_state(place, state)
        generator.setstate((version, (*words, index), spare))


def compilers() -> tuple[dict[str, Any], dict[str, Any]]:
    """Two sets of options for `jit`, each with a compiler of ours.

    `AS_PART` makes no separate machine code for a function that only kernels call.
    `TIDY` also frees a function's arrays on an exception, and checks for negative powers.
    """
    from numba.core import codegen, compiler, compiler_machinery, lowering, typed_passes

    class Part(codegen.JITCodeLibrary):
        """Numba makes machine code of every function, with a copy of all that the function calls.

        Only the kernel's is ever run. So a part is left as it is written, until a kernel asks for
        it. It is then joined to all that it calls, and optimized once, inside that kernel.
        """

        codegen = SimpleNamespace(set_env=lambda *_: None)
        _shared_module: Any

        def add_ir_module(self, module: Any) -> None:
            self._final_module.link_in(binding.parse_assembly(str(module)))

        def finalize(self) -> None:
            self._finalized = True

        def get_pointer_to_function(self, name: str) -> int:
            return 0

        def _get_module_for_linking(self) -> Any:
            if self._shared_module is None:
                self._shared_module = self.joined()
            return self._shared_module

        def joined(self) -> Any:
            """The part, with one copy of each function that it reaches."""
            reached: list[Any] = [self]
            for library in reached:
                if isinstance(library, Part):  # any other holds its callees already
                    callees = dict.fromkeys(library._linking_libraries)
                    reached += [callee for callee in callees if callee not in reached]
            whole = self._final_module.clone()
            for part in (each for each in reached[1:] if isinstance(each, Part)):
                whole.link_in(part._final_module, preserve=True)
            for other in (each for each in reached if not isinstance(each, Part)):
                whole.link_in(other._get_module_for_linking(), preserve=True)
            pointers = {variable.name for variable in whole.global_variables}
            for function in whole.functions:
                if not function.is_declaration and function.linkage == binding.Linkage.external:
                    # Another part may bring the function too. It is dropped once it is inlined,
                    # unless a mutual recursion calls it through a pointer.
                    is_needed = codegen.RuntimeLinker.PREFIX + function.name in pointers
                    function.linkage = "weak_odr" if is_needed else "linkonce_odr"
            return whole

    class PartCompiler(compiler.Compiler):
        def define_pipelines(self) -> Any:
            if self.state.flags.no_cpython_wrapper:  # so only compiled code can call it
                self.state.library = Part(self.state.targetctx.codegen(), "part")
            return super().define_pipelines()

    class TidyLower(lowering.Lower):
        """Frees a function's arrays when an exception, such as the budget's end, leaves it."""

        _disable_sroa_like_opt = True  # so that each variable has a place to be found in

        def lower_binop(self, result: Any, expression: Any, operation: Any) -> Any:
            """Numba makes a negative power of an integer 0, in silence. Here it is an error."""
            base, power = (self.typeof(side.name) for side in (expression.lhs, expression.rhs))
            is_whole = isinstance(base, types.Integer) and isinstance(power, types.Integer)
            if operation in (operator.pow, operator.ipow) and is_whole and power.signed:
                value, place = self.loadvar(expression.rhs.name), expression.loc
                fault = f"{Path(place.filename).name}, line {place.line}: {NEGATIVE_POWER}"
                number = self.loadvar(expression.lhs.name)
                is_lost = self.builder.icmp_signed("<", value, value.type(0))
                for unit in (1, -1):  # whose powers Numba gets right
                    differs = self.builder.icmp_signed("!=", number, number.type(unit))
                    is_lost = self.builder.and_(is_lost, differs)
                with self.builder.if_then(is_lost):
                    self.return_exception(CompileError, (fault,))
            return super().lower_binop(result, expression, operation)

        def _lower_call_RecursiveCall(self, kind: Any, call: Any, signature: Any) -> Any:
            """With other types, as when a default is left out, the callee is another part.

            Numba would look for that part's own machine code, which is never made.
            """
            callee = kind.dispatcher_type.dispatcher.overloads.get(signature.args)
            if callee is None:  # it is still being compiled
                return super()._lower_call_RecursiveCall(kind, call, signature)
            self.context.add_linking_libs([callee.library])
            values = self.fold_call_args(kind, signature, call.args, call.vararg, call.kws)
            return self.context.call_internal(self.builder, callee.fndesc, signature, values)

        def post_lower(self) -> None:
            blocks = [block for block in self.function.blocks if is_failure(block.terminator)]
            if blocks and self.context.enable_nrt and not self.generator_info:
                self.builder.position_at_end(tidy := self.function.append_basic_block("tidy"))
                status = self.builder.phi(self.function.function_type.return_type)
                for block in blocks:
                    status.add_incoming(block.instructions.pop().return_value, block)
                    block.terminator = None
                    ir.IRBuilder(block).branch(tidy)
                for name, place in self.varmap.items():
                    self.decref(self.typeof(name), self.builder.load(place))
                self.builder.ret(status)
            super().post_lower()

    @compiler_machinery.register_pass(mutates_CFG=True, analysis_only=False)
    class TidyLowering(typed_passes.NativeLowering):
        _name, lowering_class = "nsearch_tidy_lowering", TidyLower

    class TidyCompiler(PartCompiler):
        def define_pipelines(self) -> Any:
            (steps,) = super().define_pipelines()
            swap = {typed_passes.NativeLowering: TidyLowering}
            steps.passes = [(swap.get(step, step), text) for step, text in steps.passes]
            steps.finalize()
            return [steps]

    return {"pipeline_class": PartCompiler}, {"pipeline_class": TidyCompiler}


def is_failure(instruction: Any) -> bool:
    """A compiled function returns a status: 0 with a value, -2 with None, and else an error."""
    if not isinstance(instruction, ir.Ret):
        return False
    return getattr(instruction.return_value, "constant", None) not in (0, -2)


try:
    AS_PART, TIDY = compilers()
except GONE:
    AS_PART, TIDY = {}, {}
