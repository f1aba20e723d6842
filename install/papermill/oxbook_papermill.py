"""Lets papermill pass parameters to oxbook notebooks, as Rust `let` statements."""

import math
from typing import Any

from papermill.engines import NBClientEngine
from papermill.exceptions import PapermillException
from papermill.translators import Translator, papermill_translators

Engine = NBClientEngine


def literal(value: Any) -> str:
    if value is None:
        return "None::<&str>"
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int):
        return str(value) if abs(value) < 2**31 else f"{value}_i64"
    if isinstance(value, float):
        return repr(value) if math.isfinite(value) else NOT_FINITE[repr(value)]
    if isinstance(value, list):
        return f"vec![{', '.join(alike(value))}]" if value else "Vec::<&str>::new()"
    if isinstance(value, dict):
        pairs = [f"({key}, {item})" for key, item in zip(alike([*value]), alike([*value.values()]), strict=True)]
        return f"std::collections::BTreeMap{'' if pairs else '::<&str, &str>'}::from([{', '.join(pairs)}])"
    return '"' + "".join(c if c.isprintable() and c not in '"\\' else f"\\u{{{ord(c):x}}}" for c in str(value)) + '"'


NOT_FINITE = {"nan": "f64::NAN", "inf": "f64::INFINITY", "-inf": "f64::NEG_INFINITY"}


def alike(values: list[Any]) -> list[str]:
    """A Rust collection holds one type, so whole numbers among floats become floats."""
    has_float = any(isinstance(value, float) for value in values)
    return [literal(float(value) if has_float and type(value) is int else value) for value in values]


class RustTranslator(Translator):  # type: ignore[misc]
    @classmethod
    def translate(cls, val: Any) -> str:
        return literal(val)

    @classmethod
    def comment(cls, cmt_str: str) -> str:
        return f"// {cmt_str}".strip()

    @classmethod
    def assign(cls, name: str, str_val: str) -> str:
        if not name.isidentifier():
            raise PapermillException(f"{name!r} cannot name a Rust variable")
        return f"let {name} = {str_val};"


papermill_translators.register("oxbook", RustTranslator)
