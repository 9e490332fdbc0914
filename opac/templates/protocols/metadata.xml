{# One macro for each schema. A record declares its own namespaces, since clients cut it out of the response. #}

{% macro marcxml(fields) -%}
<record xmlns="http://www.loc.gov/MARC21/slim" {{ located("http://www.loc.gov/MARC21/slim", "http://www.loc.gov/standards/marcxml/schema/MARC21slim.xsd") }}>{{ fields }}</record>
{%- endmacro %}

{% macro oai_dc(elements) -%}
{{ dublin_core("oai_dc", "http://www.openarchives.org/OAI/2.0/oai_dc/", "http://www.openarchives.org/OAI/2.0/oai_dc.xsd", elements) }}
{%- endmacro %}

{% macro srw_dc(elements) -%}
{{ dublin_core("srw_dc", "info:srw/schema/1/dc-schema", "http://www.loc.gov/standards/sru/recordSchemas/dc-schema.xsd", elements) }}
{%- endmacro %}

{% macro dublin_core(prefix, namespace, schema, elements) -%}
<{{ prefix }}:dc xmlns:{{ prefix }}="{{ namespace }}" xmlns:dc="http://purl.org/dc/elements/1.1/" {{ located(namespace, schema) }}>
  {%- for name, text in elements %}
  <dc:{{ name }}>{{ text }}</dc:{{ name }}>
  {%- endfor %}
</{{ prefix }}:dc>
{%- endmacro %}

{% macro located(namespace, schema) -%}
xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation="{{ namespace }} {{ schema }}"
{%- endmacro %}
