"""What the words in a header say about its column."""

import re

from ..study import fold

SHEET_NAMES = ("Runs", "Study")  # of the workbooks that we write

_NUMBERED = r"(?: (?:id|no|nr|num|number|name|code|label|ref))?"
_IDENTIFIER = re.compile(
    r"(?:run|sample|experiment|expt?|trial|test|formulation|formula|recipe|mix|blend|specimen|entry|row|well|vial"
    rf"|versuch|probe|essai|muestra|obs|observation){_NUMBERED}"
    r"|(?:run|sample|exp)(?:id|no)|(?:.+ )?(?:id|barcode)|id .+|no|nr|n°|number|name|code|label|index|#|编号|.+编号"
)
_BLOCK = re.compile(
    r"(?:(?:run|test|prep|assay) )?(?:operator|analyst|technician|day|date|week|batch|lot|round|block|plate|shift"
    rf"|session|bediener|datum)s?{_NUMBERED}"
)


def words(name: str) -> str:
    """ "RunID" and "run_id" are both "run id"."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", name)
    return " ".join(re.findall(r"[^\W_]+°?", fold(spaced))) or name


def names_identifier(name: str) -> bool:
    return _IDENTIFIER.fullmatch(words(name)) is not None


def names_block(name: str) -> bool:
    return _BLOCK.fullmatch(words(name)) is not None


def distinct(names: list[str]) -> list[str]:
    """The names, with " (2)", " (3)" after the repeats; the first of each and all others stay as they are."""
    taken = {fold(name) for name in names}
    copies: dict[str, int] = {}
    result = []
    for name in names:
        key, new = fold(name), name
        copies.setdefault(key, 0)
        copies[key] += 1
        if copies[key] > 1:
            while fold(new := f"{name} ({copies[key]})") in taken:
                copies[key] += 1
            taken.add(fold(new))
        result.append(new)
    return result
