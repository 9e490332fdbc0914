<?xml version="1.0" encoding="UTF-8"?>
{%- set base = to.absolute().root ~ "oai" %}
{%- macro header(item) -%}
    <header{% if item.is_withdrawn %} status="deleted"{% endif %}>
      <identifier>{{ item.identifier }}</identifier>
      <datestamp>{{ item.datestamp }}</datestamp>
      {%- for spec in item.sets %}
      <setSpec>{{ spec }}</setSpec>
      {%- endfor %}
    </header>
{%- endmacro %}
<OAI-PMH xmlns="http://www.openarchives.org/OAI/2.0/" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation="http://www.openarchives.org/OAI/2.0/ http://www.openarchives.org/OAI/2.0/OAI-PMH.xsd">
  <responseDate>{{ now }}</responseDate>
  <request{{ given|xmlattr }}>{{ base }}</request>
  {%- if error %}
  <error code="{{ error.code }}">{{ error }}</error>
  {%- else %}
  <{{ given.verb }}>
    {%- if given.verb == "Identify" %}
    <repositoryName>{{ visit.name }}</repositoryName>
    <baseURL>{{ base }}</baseURL>
    <protocolVersion>2.0</protocolVersion>
    <adminEmail>{{ email }}</adminEmail>
    <earliestDatestamp>{{ earliest }}</earliestDatestamp>
    <deletedRecord>transient</deletedRecord>
    <granularity>YYYY-MM-DDThh:mm:ssZ</granularity>
    <compression>gzip</compression>
    {%- endif %}
    {%- for prefix, (schema, namespace) in (formats or {}).items() %}
    <metadataFormat>
      <metadataPrefix>{{ prefix }}</metadataPrefix>
      <schema>{{ schema }}</schema>
      <metadataNamespace>{{ namespace }}</metadataNamespace>
    </metadataFormat>
    {%- endfor %}
    {%- for spec, set in (sets or {}).items() %}
    <set><setSpec>{{ spec }}</setSpec><setName>{{ _(set.name) }}</setName></set>
    {%- endfor %}
    {%- for item in items %}
    {%- if given.verb == "ListIdentifiers" %}
    {{ header(item) }}
    {%- else %}
    <record>
    {{ header(item) }}
    {%- if item.metadata %}
    <metadata>{{ item.metadata }}</metadata>
    {%- endif %}
    </record>
    {%- endif %}
    {%- endfor %}
    {%- if cursor or following %}
    <resumptionToken completeListSize="{{ size }}" cursor="{{ cursor }}">{{ following }}</resumptionToken>
    {%- endif %}
  </{{ given.verb }}>
  {%- endif %}
</OAI-PMH>
