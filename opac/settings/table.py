"""Every setting, once. This table feeds the parser, its messages and the test of the docs."""

from opac.settings import kinds
from opac.settings.kinds import REQUIRED, Setting
from opac.settings.wwwisis import WWWISIS

OPAC = (
    Setting("name", kinds.text, "", "The library's name, at the top of each page."),
    Setting("language", kinds.language, "en", "The language of pages when the reader's browser asks for none of ours."),
    Setting("index", kinds.path, None, "The folder of the index. Without it, one in your user's cache folder."),
    Setting("notice", kinds.text, "", "A sentence for the foot of each page."),
    Setting("colour", kinds.colour, "#7a2331", "The colour of the banner, links and buttons."),
    Setting("templates", kinds.path, None, "A folder of templates, which replace ours of the same name."),
    Setting("site", kinds.path, None, "The folder of the library's static site, shown under `/site/`."),
    Setting("url", kinds.url, "", "The catalogue's public address, when it is behind a proxy."),
    Setting("email", kinds.email, "", "The library's address, for harvesters and the site's request forms."),
    Setting("ascii", kinds.yes_or_no, False, "Send accents as HTML entities, so that pages are pure ASCII."),
)

DATABASE = (
    Setting("path", kinds.path, REQUIRED, "The master file, ISO 2709, `.id` or MARCXML file."),
    Setting("profile", kinds.word, "", "A built-in profile's name, or the path of your own. Detected if not set."),
    Setting("encoding", kinds.word, None, "`utf-8`, `cp850`, `cp437`, `cp1252` or another. Detected if not set."),
    Setting("fdt", kinds.path, None, "The field definition table, if it is not beside the database."),
    Setting("gizmo", kinds.paths, (), "Gizmo tables or databases that repair the text, in order, with commas between."),
    Setting("private", kinds.tags, frozenset(), "Tags to keep from readers, besides the profile's."),
    Setting("public", kinds.tags, frozenset(), "Tags to show although the profile keeps them private."),
    Setting("fst", kinds.path, None, "Your own FST, whose keys the expert box then searches."),
    Setting("stopwords", kinds.path, None, "The FST's stop words, if they are not in a `.stw` file beside it."),
    Setting("alphabet", kinds.path, None, "The FST's alphabet table (`isisac.tab`)."),
    Setting("uppercase", kinds.path, None, "The FST's upper-case table (`isisuc.tab`)."),
    Setting("key_length", kinds.positive_number, 60, "The length at which the FST's keys are cut."),
    Setting("any", kinds.path, None, "The FST's ANY terms, if they are not in a `.any` file beside it."),
)

LIBRARY = (
    Setting("name", kinds.text, "", "What readers see in the library filter."),
    Setting("expression", kinds.expression, "", "The search that finds this library's records."),
    Setting("database", kinds.word, "", "The `[database]` that holds this library's records."),
)

FORMAT = (
    Setting("path", kinds.path, REQUIRED, "Your own display format, a `.pft` file."),
    Setting("name", kinds.text, "", "What readers see in the list of formats."),
    Setting("database", kinds.word, "", "The one `[database]` that it suits. Other records are shown in BIB."),
    Setting("html", kinds.tags, frozenset(), "Tags whose text is HTML, and is not escaped."),
)

SECTIONS = {"opac": OPAC, "database": DATABASE, "library": LIBRARY, "format": FORMAT, "wwwisis": WWWISIS}
