@echo off
rem Drag an ISO 2709 file onto this file to add and correct its records. Guide.html says more.
title isis-opac editor
if not exist "%~dp0python\python.exe" echo Extract the whole zip first: right-click it, and choose "Extract All". & pause & exit /b 1
"%~dp0python\python.exe" -I -m opac.cli.desktop "%~dp0." edit %*
if errorlevel 1 pause
