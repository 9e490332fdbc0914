"""Make the HTML that a library's format wrote safe to put inside one of our pages."""

import re

import nh3

# nh3's own lists leave out the presentational HTML that old formats are made of.
_TAGS = nh3.ALLOWED_TAGS | {"address", "big", "font", "link", "nobr", "section", "style", "tfoot"}
_ATTRIBUTES = """
    align alt background bgcolor border bordercolor cellpadding cellspacing class clear color cols colspan coords
    dir face headers height href hspace id lang loading media name noshade nowrap open rel rowspan scope shape size
    span src start style target title type usemap valign value vspace width
"""
_CLEANER = nh3.Cleaner(
    tags=_TAGS,
    clean_content_tags={"script", "select", "title"},
    attributes={"*": set(_ATTRIBUTES.split())},
    generic_attribute_prefixes={"aria-", "data-"},
    url_schemes=nh3.ALLOWED_URL_SCHEMES | {"data"},
    link_rel=None,
)
_MAX_PASSES = 5


def contained(html: str) -> str:
    """Return the HTML with its tags balanced, and without scripts, forms, frames and tags such as `<body>`.

    Old formats often rely on a prolog or an epilog to open or close their tags. Return "" if there is no safe result.
    """
    if re.match(r"(?i)\s*<t[rdh]\b", html):
        html = f"<table>{html}"
    # Removing a tag can leave HTML that a browser nests differently, so repeat until nothing changes.
    for _ in range(_MAX_PASSES):
        previous, html = html, _CLEANER.clean(html)
        if html == previous:
            # An <li> ends any <li> around it, even through a <div>, but not through a <section>.
            return f"<section>{html}</section>" if re.search(r"<(?:li|dd|dt)\b", html) else html
    return ""
