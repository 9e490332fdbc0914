<?xml version="1.0" encoding="UTF-8"?>
{%- if is_soap %}
<soap:Envelope xmlns:soap="http://schemas.xmlsoap.org/soap/envelope/"><soap:Body>
{%- endif %}
<zs:{{ operation }}Response xmlns:zs="http://www.loc.gov/zing/srw/">
  <zs:version>{{ version }}</zs:version>
  {%- block answer %}{% endblock %}
  {%- if diagnostic %}
  <zs:diagnostics>
    <diagnostic xmlns="http://www.loc.gov/zing/srw/diagnostic/">
      <uri>{{ diagnostic.uri }}</uri>
      {%- if diagnostic.details %}
      <details>{{ diagnostic.details }}</details>
      {%- endif %}
      <message>{{ diagnostic.message }}</message>
    </diagnostic>
  </zs:diagnostics>
  {%- endif %}
</zs:{{ operation }}Response>
{%- if is_soap %}
</soap:Body></soap:Envelope>
{%- endif %}
