@echo off
rem The opac command of the manual, for a command prompt: opac check library
"%~dp0python\python.exe" -I -m opac %*
