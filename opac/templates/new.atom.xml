<?xml version="1.0" encoding="utf-8"?>
{%- set to = to.absolute() %}
<feed xmlns="http://www.w3.org/2005/Atom" xml:lang="{{ visit.language }}">
  <id>{{ to.page("new.atom", search.filters, lang="") }}</id>
  <title>{{ _("New acquisitions") }}{% for name, value in search.filters %} · {{ visit.filter_label(name, value) }}{% endfor %} – {{ visit.name }}</title>
  <link rel="self" href="{{ to.page('new.atom', search.filters) }}"/>
  <link href="{{ to.page('new', search.filters) }}"/>
  <author><name>{{ visit.name }}</name></author>
  <updated>{{ instant(visit.catalog.manifest.built) }}</updated>
  {%- for hit in hits %}
  <entry>
    <id>{{ to.record(hit.about, lang="") }}</id>
    <title>{{ hit.about.title or _("[No title]") }}</title>
    <link href="{{ to.record(hit.about) }}"/>
    {%- for name in hit.authors %}
    <author><name>{{ name }}</name></author>
    {%- endfor %}
    {%- if hit.about.entered %}
    <published>{{ hit.about.entered }}T00:00:00Z</published>
    {%- endif %}
    <updated>{{ instant(visit.catalog.datestamps[hit.document]) }}</updated>
    <summary>{{ hit.reference()|string }}{% for shelfmark in hit.about.shelfmarks %} [{{ shelfmark }}]{% endfor %}</summary>
  </entry>
  {%- endfor %}
</feed>
