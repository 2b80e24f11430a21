"""pip asks for our metadata before it fetches any dependency, so the platform is checked here."""

import runpy
from pathlib import Path

from hatchling.metadata.plugin.interface import MetadataHookInterface


class PlatformCheck(MetadataHookInterface):
    def update(self, metadata):
        runpy.run_path(str(Path(self.root, "scripts", "platforms.py")))["check_platform"]()
