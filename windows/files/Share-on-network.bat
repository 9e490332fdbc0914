@echo off
rem The same as Catalogue.bat, but the library's other computers can connect too.
"%~dp0Catalogue.bat" --host 0.0.0.0 %*
