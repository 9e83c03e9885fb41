@echo off
rem What ./dev runs in PowerShell and cmd. Windows would refuse a .ps1 script by default.
setlocal
set "check=import sys; sys.exit(min(sys.version_info[:2], (3, 11)) != (3, 11))"
set "python=python"
python -c "%check%" >nul 2>nul
if not errorlevel 1 goto found
set "python=py -3"
py -3 -c "%check%" >nul 2>nul
if not errorlevel 1 goto found
echo Kumitate needs Python 3.11 or later, and found none on PATH. 1>&2
exit /b 2
:found
%python% "%~dp0scripts\dev.py" %*
exit /b %errorlevel%
