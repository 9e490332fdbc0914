{% extends "protocols/sru/base.xml" %}

{% block answer %}
  {%- set record -%}
<explain xmlns="http://explain.z3950.org/dtd/2.0/">
  <serverInfo protocol="SRU" version="{{ version }}" transport="{{ to.origin.partition(':')[0] }}">
    <host>{{ host }}</host>
    <port>{{ port }}</port>
    <database>{{ to.root[1:] }}sru</database>
  </serverInfo>
  <databaseInfo>
    <title primary="true">{{ visit.name }}</title>
    {%- if settings.email %}
    <contact>{{ settings.email }}</contact>
    {%- endif %}
  </databaseInfo>
  <indexInfo>
    {%- for name, identifiers in context_sets.items() %}
    <set name="{{ name }}" identifier="{{ identifiers[0] }}"/>
    {%- endfor %}
    {%- for index in indexes %}
    <index search="true" scan="{{ index.scannable|lower }}" sort="{{ (index in sortable)|lower }}">
      <title>{{ index.title }}</title>
      {%- for name in index.names.split() %}
      <map><name set="{{ name.split('.')[0] }}">{{ name.split('.')[1] }}</name></map>
      {%- endfor %}
    </index>
    {%- endfor %}
  </indexInfo>
  <schemaInfo>
    {%- for name, schema in schemas.items() %}
    <schema name="{{ name }}" identifier="{{ schema.identifier }}"><title>{{ schema.title }}</title></schema>
    {%- endfor %}
  </schemaInfo>
  <configInfo>
    <default type="contextSet">dc</default>
    <default type="retrieveSchema">{{ schemas|first }}</default>
    <default type="numberOfRecords">{{ size }}</default>
    <setting type="maximumRecords">{{ max_size }}</setting>
    {%- for relation in relations %}
    <supports type="relation">{{ relation }}</supports>
    {%- endfor %}
    <supports type="maskingCharacter">*</supports>
  </configInfo>
</explain>
  {%- endset %}
  <zs:record>
    <zs:recordSchema>http://explain.z3950.org/dtd/2.0/</zs:recordSchema>
    <zs:recordPacking>{{ packing }}</zs:recordPacking>
    <zs:recordData>{{ record|forceescape if packing == "string" else record }}</zs:recordData>
  </zs:record>
{%- endblock %}
