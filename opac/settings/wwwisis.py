"""The `[wwwisis]` section."""

from pathlib import Path
from typing import NamedTuple

from opac.settings import kinds
from opac.settings.kinds import REQUIRED, Setting

WWWISIS = (Setting("path", kinds.path, REQUIRED, "The application's parameter file, such as `param.in`."),)


class WwwisisSettings(NamedTuple):
    path: Path
