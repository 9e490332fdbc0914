"""Seeded properties: no text breaks the parser, and every way of running a format agrees."""

import html
import re

from hypothesis import given, settings
from hypothesis import strategies as st

from opac import Format, OpacError, Record
from opac.pft import taint

seeded = settings(derandomize=True, deadline=None, database=None, max_examples=150)

BOOK = Record(1, [(1, "^a<x=y>^b5"), (1, ""), (2, "é 1e999")])
WORDS = """v1 v2 ^a ^* [ ] .. last ( ) ( ) , , 'a' "b" |c| + - * / # % . 0 1 999999999 1e999 x c d n if then else fi
while select case : elsecase endsel s e := = < not and or p f left mid replace ref val size type nocc l lw newline proc
break continue mfn iocc mdu mhl { } b fs m link pict fonts @ ' /* ! -> datex"""

numbers = st.recursive(
    st.sampled_from(["0", "-1", "2.5", "1e999", "9" * 30, "mfn", "val(v2*2)", "rsum(v2)"]),
    lambda inner: st.builds("({}{}{})".format, inner, st.sampled_from("+-*/"), inner),
    max_leaves=4,
)
uses = st.sampled_from(
    ["f(?)", "f(?,?)", "f(?,?,?)", "mid(v2,?,?)", "right(v2,?)", "ref(?,v1)", "lw(?),v2", "datex(?)"]
)
selectors = st.builds(
    "v{}{}{}".format,
    st.sampled_from("123"),
    st.sampled_from(["", "", "", "[1]", "[2..]", "[last]", "[1..0]"]),
    st.sampled_from(["", "", "^a", "^*", "*1.2"]),
)
fields = st.builds(
    "{}{}{}".format, st.sampled_from(["", "", "", "|-|", '"x"#']), selectors, st.sampled_from(["", "", "+|;|", "|.|"])
)
conditions = st.builds(str.format, st.sampled_from(["p({})", "a({})", "{}:'a'", "not {}='' or p(v3)"]), selectors)
rows = st.lists(fields, min_size=1, max_size=2).map(lambda parts: f"({','.join(parts)}/)")
formats = st.recursive(
    st.one_of(fields, rows, st.sampled_from(["/", "'x'", "mdu"])),
    lambda inner: (
        st.builds("{},{}".format, inner, inner) | st.builds("if {} then {} else {} fi".format, conditions, inner, inner)
    ),
    max_leaves=4,
)
texts = st.lists(st.sampled_from(["a", " ", "^a", "^B", "<", ">", "=", "&", "\n", "é"]), max_size=5).map("".join)
records = st.lists(st.tuples(st.integers(1, 3), texts), max_size=5).map(lambda fields: Record(1, fields))


def renders_or_explains(source):
    try:
        compiled = Format(source)
        return isinstance(compiled.render(BOOK, 10) + compiled.render_html(BOOK), str)
    except OpacError as error:
        return re.fullmatch(r"format, line \d+, column \d+: .+", str(error))


@seeded
@given(st.text(st.characters(max_codepoint=255)) | st.lists(st.sampled_from(WORDS.split()), max_size=12).map(" ".join))
def test_any_text_gives_a_result_or_a_placed_error(source):
    assert renders_or_explains(source)


@seeded
@given(uses, numbers, numbers, numbers)
def test_any_arithmetic_gives_a_result_or_a_placed_error(use, first, second, third):
    assert renders_or_explains(use.replace("?", "{}").format(first, second, third))


@seeded
@given(formats, records)
def test_every_way_of_running_a_format_gives_the_same_text(source, record):
    compiled = Format(source)
    text = Format(f"'',{source}").render(record)  # the literal rules out every shortcut of `render`
    assert compiled.render(record) == text
    assert compiled.lines(record) == [line.strip() for line in text.split("\n") if line.strip()]
    escaped = taint.to_html(compiled.trace(record))
    assert html.unescape(escaped) == text
    assert "<" not in escaped
