"""The folder in which a study keeps its finished cells. docs/studies.md gives the format."""

import json
import math
import os
import uuid
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple, Self

from gofcore.errors import InputError

FORMAT = "gofcore-study"
VERSION = 1
#: Saved with each cell, and raised when a release changes what a statistic gives. See revisions.py.
METHOD = 2

_MANIFEST = "study.json"
_UNFINISHED = ".partial"
_HARMLESS = (".DS_Store", "Thumbs.db", "desktop.ini")


class Outcome(NamedTuple):
    cut_off: float
    rate: float
    error: float


class Saved(NamedTuple):
    outcome: Outcome
    method: int


@dataclass(frozen=True)
class StudyStore:
    """One small file for each cell, named by a digest of everything that decides its numbers."""

    folder: Path
    seeds: tuple[int, int]

    @classmethod
    def open(cls, path: str | os.PathLike[str], seeds: tuple[int, int]) -> Self:
        """Open a study, or start one with these seeds in a folder that is new or empty."""
        if not isinstance(path, str | os.PathLike):
            raise InputError(f"path must be the name of a folder; got {path!r}.")
        folder = Path(path).expanduser()
        try:
            if (folder / _MANIFEST).exists():
                seeds = _read_seeds(folder / _MANIFEST)
            else:
                _require_empty(folder)
                folder.mkdir(parents=True, exist_ok=True)
                manifest = {"format": FORMAT, "version": VERSION, "seeds": list(map(str, seeds))}
                _write(folder / _MANIFEST, manifest)
            (folder / "cells").mkdir(exist_ok=True)
        except OSError as error:
            raise InputError(
                f"A study cannot be kept in {folder}: {error.strerror}. Choose another path."
            ) from error
        return cls(folder, seeds)

    def load(self, key: str) -> Saved | None:
        file = self._file(key)
        if not file.exists():
            return None
        try:
            cell = json.loads(file.read_bytes())
            outcome = Outcome(*(float(cell[name]) for name in Outcome._fields))
            if cell["key"] == key and 0 <= outcome.rate <= 1 and outcome.error >= 0:
                return Saved(outcome, int(cell.get("method", 1)))
        except (ValueError, KeyError, TypeError):
            pass
        warnings.warn(f"The saved cell {file} is damaged, so it is computed again.", stacklevel=2)
        return None

    def save(self, key: str, settings: Mapping[str, Any], outcome: Outcome) -> None:
        """`settings` are for whoever reads the file; only the key identifies the cell."""
        numbers = {
            name: value if math.isfinite(value) else str(value)  # JSON has no infinity.
            for name, value in outcome._asdict().items()
        }
        _write(self._file(key), {"key": key, "method": METHOD, **settings, **numbers})

    def _file(self, key: str) -> Path:
        return self.folder / "cells" / f"{key}.json"


def _require_empty(folder: Path) -> None:
    if folder.is_file():
        raise InputError(
            f"{folder} is a file, and a study is kept in a folder. Choose another path."
        )
    entries = folder.iterdir() if folder.exists() else ()
    for entry in entries:
        unfinished_manifest = entry.name.startswith(_MANIFEST) and entry.suffix == _UNFINISHED
        if not unfinished_manifest and entry.name not in _HARMLESS:
            raise InputError(
                f"{folder} is not a gofcore study: it holds {entry.name!r} but no {_MANIFEST}. "
                "Choose a folder that is new or empty."
            )


def _read_seeds(file: Path) -> tuple[int, int]:
    try:
        manifest = json.loads(file.read_bytes())
        version = int(manifest["version"]) if manifest["format"] == FORMAT else 0
        if version == VERSION:
            first, second = map(int, manifest["seeds"])
            return first, second
    except (ValueError, KeyError, TypeError):
        version = 0
    if version > VERSION:
        raise InputError(
            f"The study in {file.parent} has format version {version}, and this gofcore reads "
            f"version {VERSION}. Upgrade gofcore, or choose another folder."
        )
    raise InputError(
        f"{file.parent} is not a gofcore study: its {_MANIFEST} is damaged or belongs to another "
        "program. Choose a folder that is new or empty."
    )


def _write(file: Path, content: Mapping[str, Any]) -> None:
    """The file appears whole or not at all, whenever the process is killed."""
    unfinished = file.with_name(f"{file.name}.{uuid.uuid4().hex}{_UNFINISHED}")
    try:
        with unfinished.open("w", encoding="utf-8") as stream:
            stream.write(json.dumps(content, indent=1) + "\n")
            stream.flush()
            os.fsync(stream.fileno())
        unfinished.replace(file)
    finally:
        unfinished.unlink(missing_ok=True)
