"""Jinja without three costs that our templates have no use for. Together they were a quarter of a results page."""

from collections.abc import MutableMapping
from typing import Any

from jinja2 import Environment
from jinja2.compiler import CodeGenerator, Frame
from jinja2.runtime import Context
from markupsafe import Markup, escape


class _Context(Context):
    def call(self, callee: Any, /, *args: Any, _loop_vars: Any = None, _block_vars: Any = None, **kwargs: Any) -> Any:
        """Jinja asks twice whether a callee wants its context. Nothing that our templates can call needs it."""
        return callee(*args, **kwargs)


class _CodeGenerator(CodeGenerator):
    def _output_child_pre(self, node: Any, frame: Frame, finalize: Any) -> None:
        if frame.eval_ctx.autoescape and not frame.eval_ctx.volatile:
            self.write("environment.escaped(")
        else:
            super()._output_child_pre(node, frame, finalize)


class QuickEnvironment(Environment):
    context_class, code_generator_class = _Context, _CodeGenerator

    @staticmethod
    def escaped(value: object) -> str:
        """As `escape`, without making a Markup of what is only going to be joined."""
        if type(value) is Markup:
            return value
        if type(value) is not str:
            return escape(value)
        text = value.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
        return text.replace('"', "&#34;").replace("'", "&#39;")

    def make_globals(self, d: MutableMapping[str, Any] | None) -> MutableMapping[str, Any]:
        """They are copied at each `include`, and Jinja's ChainMap is slow to copy."""
        return {**self.globals, **(d or {})}
