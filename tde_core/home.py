"""Where the user's data live."""

import os
from pathlib import Path

import platformdirs


def data_folder() -> Path:
    """`TDE_HOME`, or else the platform's user data folder."""
    chosen = os.environ.get("TDE_HOME")
    return Path(chosen).expanduser() if chosen else platformdirs.user_data_path("opentde", appauthor=False)
