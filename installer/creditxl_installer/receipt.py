"""The record of what an install put down, so that an upgrade or an uninstall touches nothing else."""

import hashlib
import json
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Self

from creditxl_installer import changes


@dataclass(frozen=True)
class Receipt:
    version: str = ""
    python: str = ""
    fingerprint: str = ""  # of what the add-in was built from
    files: dict[str, str] = field(default_factory=dict)  # each path's SHA-256
    folders: list[str] = field(default_factory=list)  # those that did not exist before

    @classmethod
    def load(cls, path: Path) -> Self:
        """A missing or damaged receipt claims nothing, so that nothing is removed on its word."""
        try:
            receipt = cls(**json.loads(changes.read(path) or b"{}"))
        except (ValueError, TypeError):
            return cls()
        well_formed = all(type(value) is type(getattr(cls(), name)) for name, value in asdict(receipt).items())
        return receipt if well_formed and all(isinstance(folder, str) for folder in receipt.folders) else cls()

    def to_bytes(self) -> bytes:
        return json.dumps(asdict(self), indent=2).encode()

    def owns(self, path: Path) -> bool:
        """Whether the file is still exactly what was installed."""
        content = changes.read(path)
        return content is not None and self.files.get(str(path)) == digest(content)

    def folders_after(self, files: list[Path]) -> list[str]:
        return sorted({*self.folders, *map(str, changes.missing_folders(files))})


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
