"""Make the HTML that a library's format wrote safe to put inside one of our pages."""

import re

_REMOVED = "base embed iframe input meta noembed noframes script select template title"
_UNWRAPPED = "button form main noscript object plaintext textarea xmp"  # their content is kept
_MAX_PASSES = 5


def contained(html: str) -> str:
    """Return the HTML with its tags balanced, and without scripts, forms, frames and tags such as `<body>`.

    Old formats often rely on a prolog or an epilog to open or close their tags. Return "" if there is no safe result.
    """
    if re.match(r"(?i)\s*<t[rdh]\b", html):
        html = f"<table>{html}"
    # Removing a tag can leave HTML that a browser nests differently, so repeat until nothing changes.
    for _ in range(_MAX_PASSES):
        previous, html = html, _cleaned(html)
        if html == previous:
            # An <li> ends any <li> around it, even through a <div>, but not through a <section>.
            return f"<section>{html}</section>" if re.search(r"<(?:li|dd|dt)\b", html) else html
    return ""


def _cleaned(html: str) -> str:
    """Parse the HTML as a browser does, and write it out again."""
    from selectolax.lexbor import LexborHTMLParser

    body = LexborHTMLParser(f"<!doctype html><body>{html}").body
    assert body
    body.strip_tags(_REMOVED.split())
    body.unwrap_tags(_UNWRAPPED.split(), delete_empty=True)
    for node in list(body.traverse(include_text=True)):
        if node.is_comment_node:
            node.decompose()
        elif node.is_element_node:
            for name, value in node.attributes.items():
                if name.startswith("on") or (value or "").lstrip().lower().startswith("javascript:"):
                    del node.attrs[name]
    return body.inner_html or ""
