"""A publisher's folder of keys.

The root key vouches for the signing key, which signs the index. Each rotation adds a root to the history,
signed by the old root key and the new one, so that subscribers follow by themselves.
"""

from datetime import UTC, datetime, timedelta
from itertools import count, takewhile
from pathlib import Path

from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives.serialization import load_pem_private_key
from securesystemslib.signer import CryptoSigner  # type: ignore[attr-defined]
from tuf.api.exceptions import RepositoryError
from tuf.api.metadata import Metadata, Root, Snapshot, Targets, Timestamp  # type: ignore[attr-defined]

from tde_core.errors import InvalidInput
from tde_updater import files
from tde_updater.channel.keyring import Keyring

CHANNEL_KEY = "channel.key"
TRUSTED_ROOT = "root.json"

_ROOT_LIFE = timedelta(days=365 * 30)
_SECRETS = {"root key": "root.secret", "signing key": "signing.secret"}


class Keys:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        if not _root_path(folder, 1).is_file():
            raise InvalidInput(f"{folder} holds no publisher's keys: make them with tde-update create-keys")

    @classmethod
    def create(cls, folder: Path) -> "Keys":
        with files.reporting_faults("create", folder):
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            if any(folder.iterdir()):
                raise InvalidInput(f"{folder} is not empty, and keys are never overwritten")
        Keyring.generate().write(folder / CHANNEL_KEY)
        _add_root(folder, 1, [], [])
        return cls(folder)

    def keyring(self) -> Keyring:
        return Keyring.read(self.folder / CHANNEL_KEY)

    def root_files(self) -> list[Path]:
        """Oldest first."""
        return list(takewhile(Path.is_file, (_root_path(self.folder, version) for version in count(1))))

    def signer(self) -> CryptoSigner:
        return self._signer("signing key", Targets.type)

    def rotate(self) -> None:
        """Replace the root key and the signing key. The old signing key is not needed, so it may be lost."""
        old_root_key = self._signer("root key", Root.type)
        has_signing_key = (self.folder / _SECRETS["signing key"]).exists()
        old_signing_keys = _read_secret(self.folder, "signing key") if has_signing_key else []
        _add_root(self.folder, len(self.root_files()) + 1, [old_root_key], old_signing_keys)

    def rotate_channel_key(self) -> None:
        self.keyring().with_new_key().write(self.folder / CHANNEL_KEY)

    def _newest_root(self) -> Root:
        """Checked as subscribers will check it, so that a damaged history is never published."""
        roots: list[Root] = []
        for path in self.root_files():
            try:
                metadata = Metadata[Root].from_bytes(files.read_small(path))
                roots.append(metadata.signed)
                for root in roots[-2:]:
                    root.verify_delegate(Root.type, metadata.signed_bytes, metadata.signatures)
            except (RepositoryError, AttributeError) as error:
                raise InvalidInput(f"{path} is damaged") from error
        return roots[-1]

    def _signer(self, kind: str, role: str) -> CryptoSigner:
        trusted = self._newest_root().roles[role].keyids
        for signer in _read_secret(self.folder, kind):
            if signer.public_key.keyid in trusted:
                return signer
        raise InvalidInput(f"{self.folder / _SECRETS[kind]} is not the channel's present {kind}")


def _root_path(folder: Path, version: int) -> Path:
    return folder / "roots" / f"{version}.root.json"


def _add_root(
    folder: Path, version: int, old_root_keys: list[CryptoSigner], old_signing_keys: list[CryptoSigner]
) -> None:
    root_key, signing_key = CryptoSigner.generate_ed25519(), CryptoSigner.generate_ed25519()
    root = Metadata(Root(version, expires=datetime.now(UTC) + _ROOT_LIFE, consistent_snapshot=True))
    root.signed.add_key(root_key.public_key, Root.type)
    for role in (Targets.type, Snapshot.type, Timestamp.type):
        root.signed.add_key(signing_key.public_key, role)
    for signer in (*old_root_keys, root_key):
        root.sign(signer, append=True)
    # The old keys go only once the new root is stored, so a crash at any point leaves a set that works.
    _write_secret(folder, "root key", [*old_root_keys, root_key])
    _write_secret(folder, "signing key", [*old_signing_keys, signing_key])
    files.write_whole(_root_path(folder, version), root.to_bytes())
    files.write_whole(folder / TRUSTED_ROOT, root.to_bytes())
    _write_secret(folder, "root key", [root_key])
    _write_secret(folder, "signing key", [signing_key])


def _read_secret(folder: Path, kind: str) -> list[CryptoSigner]:
    path = folder / _SECRETS[kind]
    with files.decoding(kind, files.read_small(path), path) as document:
        try:
            return [CryptoSigner(load_pem_private_key(pem.encode(), None)) for pem in document["keys"]]
        except UnsupportedAlgorithm as error:
            raise ValueError from error


def _write_secret(folder: Path, kind: str, signers: list[CryptoSigner]) -> None:
    content = files.encode(kind, {"keys": [signer.private_bytes.decode() for signer in signers]})
    files.write_whole(folder / _SECRETS[kind], content, secret=True)
