{% extends "protocols/sru/base.xml" %}

{% block answer %}
  <zs:numberOfRecords>{{ total or 0 }}</zs:numberOfRecords>
  {%- if records %}
  <zs:records>
    {%- for hit, record in records %}
    <zs:record>
      <zs:recordSchema>{{ schema.identifier }}</zs:recordSchema>
      <zs:recordPacking>{{ packing }}</zs:recordPacking>
      <zs:recordData>{{ record|forceescape if packing == "string" else record }}</zs:recordData>
      {%- if version != "1.1" %}
      <zs:recordIdentifier>{{ hit.about.database }}/{{ hit.about.mfn }}</zs:recordIdentifier>
      {%- endif %}
      <zs:recordPosition>{{ hit.position }}</zs:recordPosition>
    </zs:record>
    {%- endfor %}
  </zs:records>
  {%- endif %}
  {%- if following and following <= total %}
  <zs:nextRecordPosition>{{ following }}</zs:nextRecordPosition>
  {%- endif %}
{%- endblock %}
