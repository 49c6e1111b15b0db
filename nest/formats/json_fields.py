"""JSON in and out, and the fields of its objects, with errors that name the place."""

import json
from collections import Counter
from typing import Any

from nest.model.errors import InputError
from nest.model.validate import shown

Json = dict[str, Any]


def parse(text: str) -> Any:
    try:
        return json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        if not text[error.pos :].strip() or not text.rstrip().endswith(("}", "]")):
            raise InputError(
                f"the JSON breaks off at {place}: the file is cut short. Save or copy it again."
            ) from None
        found = shown(text[error.pos : error.pos + 20])
        raise InputError(f"the JSON is broken at {place}, near {found}: {error.msg}.") from None
    except RecursionError:
        raise InputError("the JSON is nested too deeply to be a job or a layout.") from None
    except InputError:
        raise
    except ValueError:
        raise InputError("the JSON holds a number with thousands of digits. Shorten it.") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> Json:
    result = dict(pairs)
    if len(result) < len(pairs):
        [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
        owner = f" in {shown(result['name'])}" if "name" in result else ""
        raise InputError(f"the field {shown(key)} is given twice{owner}. Keep one.")
    return result


def dumped(value: Any, indent: str = "") -> str:
    """JSON with one part or placement a line, so that files read and compare well."""
    inner = indent + " "
    if isinstance(value, list) and value and isinstance(value[0], dict):
        return "[\n" + ",\n".join(inner + dumped(item, inner) for item in value) + f"\n{indent}]"
    if isinstance(value, dict) and ("format" in value or "placements" in value):
        lines = (f'{inner}"{key}": {dumped(item, inner)}' for key, item in value.items())
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    return json.dumps(value, ensure_ascii=False, allow_nan=False)
