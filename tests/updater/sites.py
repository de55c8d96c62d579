"""A publisher and its subscribers, as the tests set them up."""

import shutil
from contextlib import closing
from datetime import timedelta

from core.archive.made_records import sql
from tde_core.archive import audit
from tde_core.archive.store import Archive
from tde_updater import applying, publishing, subscription
from tde_updater.channel import signing
from tde_updater.channel.keys import Keys

MONTH = timedelta(days=30)


class Publisher:
    def __init__(self, folder):
        self.archive = Archive(folder / "home", starter=False)
        self.channel = folder / "channel"
        self.keys = Keys(folder / "keys") if (folder / "keys").exists() else Keys.create(folder / "keys")
        self.root, self.key = self.keys.folder / "root.json", self.keys.folder / "channel.key"

    def publish(self, life=MONTH):
        return publishing.publish(self.archive, self.channel, self.keys, life)

    def renew(self, life=MONTH):
        return publishing.renew(self.archive, self.channel, self.keys, life)

    def rotate(self, channel_key=False):
        return publishing.rotate_keys(self.archive, self.channel, self.keys, MONTH, channel_key=channel_key)

    def enrol(self, folder, address=None):
        subscription.subscribe(folder, address or str(self.channel), self.root, self.key)

    def index(self):
        return signing.published_index(self.channel)[0]

    def step_file(self, name):
        return self.channel / next(entry.path for entry in self.index().entries if entry.name == name)


def opened(home):
    return closing(Archive(home, starter=False))


def apply(home):
    with opened(home) as archive:
        return applying.apply(archive)


def copy(source, target):
    shutil.rmtree(target, ignore_errors=True)
    shutil.copytree(source, target)
    return target


def dump(home):
    """Everything that the archive holds."""
    return [
        sql(home, f"SELECT * FROM {table}") for table in ("records", "terms", "versions", "changes", "head")
    ]


def whole_version(home):
    """Start as any program would, demand a sound archive, and return its current version."""
    with opened(home) as archive:
        assert archive.is_clean()
        assert sql(home, "PRAGMA integrity_check") == [("ok",)]
        assert sql(home, "SELECT version FROM head") == [(archive.current().id,)]
        assert audit.faults(archive) == []
        return archive.current()
