#!/opt/opac/bin/python
# The catalogue as a CGI program. The first lines name the Python in which isis-opac is installed.
import runpy

runpy.run_module("wsgi", run_name="__main__")
