"""NIST's own release of the ThermoML Archive (doi:10.18434/mds2-2422)."""

from dataclasses import dataclass
from pathlib import Path

from tde_core.archive.draft import require_valid_name
from tde_core.archive.store import Archive
from tde_updater import files, transfer
from tde_updater.errors import DownloadError
from tde_updater.importing import ImportReport, import_path
from tde_updater.terminal import Progress, no_progress

DOWNLOAD = Path("downloads", "nist.tgz")


@dataclass(frozen=True)
class Release:
    url: str
    length: int
    sha256: str


RELEASE = Release(
    "https://data.nist.gov/od/ds/mds2-2422/ThermoML.v2020-09-30.tgz",
    189_433_115,
    "231161b5e443dc1ae0e5da8429d86a88474cb722016e5b790817bb31c58d7ec2",
)


def import_release(
    archive: Archive, release: Release, name: str, progress: Progress = no_progress, *, by_year: bool = False
) -> ImportReport:
    """The download is kept until it has been imported, so that a second try need not fetch it again."""
    require_valid_name(name)
    path = archive.folder / DOWNLOAD
    with archive.changing():
        try:
            with progress("Downloading") as on_progress:
                transfer.download(release.url, path, release.length, release.sha256, on_progress)
        except DownloadError as error:
            raise DownloadError(
                f"{error}; try again later, or fetch the file yourself and import it"
            ) from error
        with progress("Importing") as on_progress:
            report = import_path(archive, path, name, on_progress, by_year=by_year)
        with files.reporting_faults("remove", path):
            path.unlink()
    return report
