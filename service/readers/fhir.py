"""FHIR R4 Observations, in a Bundle or as NDJSON, as a table of one code in one unit."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from rankmix.service.readers.names import plain_name
from rankmix.service.readers.table import MOST_LISTED, Cell, Table, check_size, counted, quoted
from rankmix.worker.errors import InvalidRequestError
from rankmix.worker.limits import Limits
from rankmix.worker.schemas.read_options import ReadOptions

DESIGN = ("cycle", "set", "set_size", "rank", "ranker")
WITHDRAWN = ("entered-in-error", "cancelled")
NO_CODE, NO_UNIT = "(no code)", "(no unit)"
LOINC = "http://loinc.org"

Element = dict[str, Any]


class Measurement(NamedTuple):
    observation: Element
    line: int
    holder: Element  # the Observation, or the component of it that has the code


def is_fhir(document: Any) -> bool:
    return isinstance(document, dict) and isinstance(document.get("resourceType"), str)


def read_fhir(
    resources: list[Any], lines: Sequence[int] | None, options: ReadOptions, limits: Limits
) -> Table:
    found = list(_observations(resources, lines))
    if not found:
        raise InvalidRequestError("data", "The FHIR data hold no Observation. Export those.")
    code = options.code or _only_code(found)
    chosen = list(_with_code(found, code))
    if not chosen:
        raise _which_code("No Observation has that code", found)
    check_size(len(chosen), len(DESIGN) + 2, limits)
    excluded = {
        row: f"Its status is {status}."
        for row, item in enumerate(chosen)
        if (status := item.observation.get("status")) in WITHDRAWN
    }
    units = {row: _unit(item.holder) for row, item in enumerate(chosen) if row not in excluded}
    unit = _choose_unit(Counter(filter(None, units.values())), options.unit)
    excluded |= {row: "It is in another unit." for row in units if units[row] not in (None, unit)}

    designs = [_design(item.observation) for item in chosen]
    columns: dict[str, list[Cell]] = {"id": [_subject(item.observation) for item in chosen]}
    for role in DESIGN:
        if any(role in design for design in designs):
            columns[role] = [design.get(role) for design in designs]
    columns["value"] = [_value(item.holder) for item in chosen]

    notes = [f"Read the FHIR Observations with the code {quoted(code)}, in {quoted(unit)}."]
    if others := len(found) - len(chosen):
        notes.append(f"Passed over {counted(others, 'Observation')} with another code.")
    subjects = [unit for row, unit in enumerate(columns["id"]) if unit and row not in excluded]
    if repeats := len(subjects) - len(set(subjects)):
        notes.append(
            f"Subjects are repeated in {counted(repeats, 'Observation')}, which the fit takes "
            "for independent units."
        )
    if any(link.get("relation") == "next" for link in _elements(resources[-1], "link")):
        notes.append("The Bundle links to a next page, which was not sent and is not included.")
    rows = [item.line for item in chosen] if lines else None
    return Table("fhir", [*columns], [*columns.values()], rows, excluded=excluded, notes=notes)


def _element(parent: Any, name: str) -> Element:
    child = parent.get(name) if isinstance(parent, dict) else None
    return child if isinstance(child, dict) else {}


def _elements(parent: Any, name: str) -> list[Element]:
    children = parent.get(name) if isinstance(parent, dict) else None
    return [c for c in children if isinstance(c, dict)] if isinstance(children, list) else []


def _text(parent: Element, name: str) -> str:
    text = parent.get(name)
    return text.strip() if isinstance(text, str) else ""


def _observations(resources: list[Any], lines: Sequence[int] | None) -> Iterator[Measurement]:
    for index, top in enumerate(resources):
        waiting = [top] if is_fhir(top) else []
        while waiting:
            resource = waiting.pop()
            if resource.get("resourceType") == "Observation":
                yield Measurement(resource, lines[index] if lines else 0, resource)
            elif resource.get("resourceType") == "Bundle":
                waiting += [_element(e, "resource") for e in reversed(_elements(resource, "entry"))]


def _codes(holder: Element) -> list[str]:
    """As `system|code`, LOINC first. A concept with no coding is known by its text."""
    concept = _element(holder, "code")
    codings = [coding for coding in _elements(concept, "coding") if _text(coding, "code")]
    codes = [f"{_text(coding, 'system')}|{_text(coding, 'code')}" for coding in codings]
    codes.sort(key=lambda code: not code.startswith(LOINC))
    return codes or [f"|{_text(concept, 'text') or NO_CODE}"]


def _bare(code: str) -> str:
    return code.partition("|")[2]


def _holders(observation: Element) -> list[Element]:
    """Where its measurements are. A panel, such as blood pressure, has them in components."""
    parts = [part for part in _elements(observation, "component") if not _role_of(part)]
    return parts if parts and _value(observation) is None else [observation, *parts]


def _with_code(found: list[Measurement], code: str) -> Iterator[Measurement]:
    for item in found:
        for holder in [item.observation, *_elements(item.observation, "component")]:
            if any(code in (known, _bare(known)) for known in _codes(holder)):
                yield item._replace(holder=holder)
                break


def _only_code(found: list[Measurement]) -> str:
    shared = _codes(found[0].observation)
    for item in found:
        codes = _codes(item.observation)
        shared = [code for code in shared if code in codes]
    if not shared:
        raise _which_code("The Observations have several codes", found)
    if all(_holders(item.observation)[0] is not item.observation for item in found):
        raise _which_code("The Observations have their values in components", found)
    return _bare(shared[0])


def _which_code(cause: str, found: list[Measurement]) -> InvalidRequestError:
    holders = [holder for item in found for holder in _holders(item.observation)]
    counts = Counter(_codes(holder)[0] for holder in holders)
    examples = {_codes(holder)[0]: holder for holder in holders}
    bare = Counter(map(_bare, counts))
    choices, described = [], []
    for code, count in counts.most_common(MOST_LISTED):
        choices.append(_bare(code) if bare[_bare(code)] == 1 else code)
        concept = _element(examples[code], "code")
        names = [_text(coding, "display") for coding in _elements(concept, "coding")]
        about = [next(filter(None, [*names, _text(concept, "text")]), ""), _unit(examples[code])]
        details = [*(text[:60] for text in about if text), counted(count, "value")]
        described.append(f"{choices[-1][:200]} ({', '.join(details)})")
    more = f"; and {len(counts) - len(choices)} more" if len(counts) > len(choices) else ""
    message = f"{cause}. Say which to read with `code`: {'; '.join(described)}{more}."
    return InvalidRequestError("code", message, choices=choices)


def _unit(holder: Element) -> str | None:
    if _value(holder) is None:
        return None
    quantity = _element(holder, "valueQuantity")
    return _spelt_plainly(_text(quantity, "code") or _text(quantity, "unit") or NO_UNIT)


def _spelt_plainly(unit: str) -> str:
    return unit.replace("²", "2").replace("³", "3").replace("^", "")


def _choose_unit(counts: Counter[str], wanted: str | None) -> str:
    if wanted and _spelt_plainly(wanted) in counts:
        return _spelt_plainly(wanted)
    if not counts or (len(counts) == 1 and not wanted):
        return next(iter(counts), NO_UNIT)
    common = counts.most_common(MOST_LISTED)
    units = ", ".join(f"{quoted(unit)} ({counted(count, 'value')})" for unit, count in common)
    raise InvalidRequestError(
        "unit",
        f"{'No Observation is in that unit' if wanted else 'The Observations mix units'}: there "
        f"are {units}. Convert them to one, or say which to read with `unit`.",
        choices=[unit for unit, _ in common],
    )


def _value(holder: Element) -> Cell:
    if quantity := _element(holder, "valueQuantity"):
        number, bound = quantity.get("value"), _text(quantity, "comparator")
        return f"{bound}{number}" if bound and number is not None else number
    return next((given for name, given in holder.items() if name.startswith("value")), None)


def _role_of(part: Element) -> str | None:
    """What a component's code, or the end of an extension's URL, says of the design."""
    url = _text(part, "url")
    names = [url.rpartition("/")[2]] if url else [_bare(code) for code in _codes(part)]
    for name in [*names, _text(_element(part, "code"), "text")]:
        role = (
            plain_name(name).removeprefix("rss ").replace(" ", "_").replace("setsize", "set_size")
        )
        if role in DESIGN:
            return role
    return None


def _design(observation: Element) -> dict[str, Cell]:
    parts = _elements(observation, "extension") + _elements(observation, "component")
    return {role: _value(part) for part in parts if (role := _role_of(part))}


def _subject(observation: Element) -> str | None:
    subject = _element(observation, "subject")
    return (
        _text(subject, "reference").removeprefix("Patient/")
        or _text(_element(subject, "identifier"), "value")
        or _text(observation, "id")
        or None
    )
