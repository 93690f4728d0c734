"""Writing several files, all or none."""

from pathlib import Path

from ..errors import InputError


def write_files(folder: Path, files: dict[str, bytes]) -> None:
    """All are written under other names first, so that a full disk leaves the earlier files as they were."""
    drafts = {folder / name: folder / f".{name}.part" for name in files}
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for path, draft in drafts.items():
            if path.exists():
                path.open("ab").close()  # fails now if a spreadsheet program holds it
            draft.write_bytes(files[path.name])
        for path, draft in drafts.items():
            draft.replace(path)
    except OSError as error:
        for draft in filter(Path.exists, drafts.values()):
            draft.unlink()
        raise InputError(
            f"Cannot write to {error.filename or folder}: {error.strerror}. Close the file, or choose another folder."
        ) from None
