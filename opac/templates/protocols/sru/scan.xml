{% extends "protocols/sru/base.xml" %}

{% block answer %}
  {%- if terms %}
  <zs:terms>
    {#- YAZ clients crash on a blank between two terms. #}
    {%- for term in terms -%}
    <zs:term>
      <zs:value>{{ term.value }}</zs:value>
      <zs:numberOfRecords>{{ term.records }}</zs:numberOfRecords>
      <zs:displayTerm>{{ term.shown }}</zs:displayTerm>
      <zs:whereInList>{{ term.where }}</zs:whereInList>
    </zs:term>
    {%- endfor -%}
  </zs:terms>
  {%- endif %}
{%- endblock %}
