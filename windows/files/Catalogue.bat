@echo off
rem Double-click this file to open the catalogue, or drag a database onto it. Guide.html says more.
title isis-opac
if not exist "%~dp0python\python.exe" echo Extract the whole zip first: right-click it, and choose "Extract All". & pause & exit /b 1
"%~dp0python\python.exe" -I -m opac.cli.desktop "%~dp0." catalogue %*
if errorlevel 1 pause
