<?xml version="1.0" encoding="UTF-8"?>
{%- set root = to.absolute().root %}
<OpenSearchDescription xmlns="http://a9.com/-/spec/opensearch/1.1/">
  <ShortName>{{ short_name }}</ShortName>
  <Description>{{ visit.name[:1024] }}</Description>
  <InputEncoding>UTF-8</InputEncoding>
  <Url type="text/html" template="{{ root }}search?q1={searchTerms}"/>
  <Url type="application/json" template="{{ root }}search.json?q1={searchTerms}&amp;h1={startIndex?}&amp;size={count?}"/>
  <Url type="application/opensearchdescription+xml" rel="self" template="{{ root }}opensearch.xml"/>
</OpenSearchDescription>
