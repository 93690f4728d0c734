"""The study file: JSON with a checked format number."""

import json
from typing import Any

from ..errors import InputError
from .settings import DEFAULT_SELECTIONS
from .study import Study
from .value import Value

FORMAT = 1
MOST_BYTES = 50_000_000
# The default selections as files spell them that date from before `in_spec`. They still mean the default.
_FORMER_DEFAULT = ("selections", [it.model_dump(exclude={"in_spec"}, exclude_none=True) for it in DEFAULT_SELECTIONS])


def parse_study(content: bytes | str, source: str = "The study file") -> Study:
    if len(content) > MOST_BYTES:
        raise InputError(f"{source} is larger than {MOST_BYTES // 10**6} MB, so it cannot be a study file.")
    try:
        fields = json.loads(content, object_pairs_hook=_without_repeats)
        json.dumps(fields, ensure_ascii=False).encode()  # JSON admits lone surrogates; nothing else does
    except json.JSONDecodeError as error:
        raise InputError(
            f"{source} is not valid JSON (line {error.lineno}, column {error.colno}: {error.msg}). "
            "Mend that place, or download the study again."
        ) from None
    except UnicodeDecodeError as error:
        line = error.object[: error.start].count(b"\n") + 1
        raise InputError(f"{source} cannot be read as JSON: line {line} is not UTF-8. Save it as UTF-8.") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{source} cannot be read as JSON ({error}). Mend it, or download it again.") from None
    if not isinstance(fields, dict) or "format" not in fields:
        raise InputError(f'{source} is not a study file: it has no "format" key. A study starts with {{"format": 1.')
    if type(fields["format"]) is not int:
        raise InputError(f'{source} has the format {json.dumps(fields["format"])}. Write it as "format": {FORMAT}.')
    if fields["format"] != FORMAT:
        raise InputError(
            f"{source} has format {fields['format']!r}, and this SVEM Lab reads format {FORMAT}. "
            "If a newer release wrote it, update SVEM Lab."
        )
    try:
        return Study.build({key: it for key, it in fields.items() if (key, it) != _FORMER_DEFAULT})
    except InputError as error:
        raise InputError(f"{source}: {error}") from None


def dump_study(study: Study) -> str:
    """Settings are written in full, so that a later change of a default cannot change a stored study."""
    fields = study.model_dump(mode="json", exclude_none=True, exclude={"runs"})
    return json.dumps({**fields, "runs": [_compact(run) for run in study.runs]}, ensure_ascii=False, indent=1)


def _compact(value: Value) -> dict[str, Any]:
    return value.model_dump(mode="json", exclude_defaults=True)


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    for key, value in pairs:
        if key in fields:
            raise ValueError(f"the key “{key}” is given twice")
        fields[key] = value
    return fields
