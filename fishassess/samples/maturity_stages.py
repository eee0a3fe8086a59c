"""Which fish are mature, from yes and no, from numbered stages, or from stages named in words."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from fishassess.common.arrays import Array
from fishassess.common.checks import Check
from fishassess.common.errors import bad_input
from fishassess.common.text import Text
from fishassess.reading.record_columns import Records
from fishassess.reading.spelling import plain

_YES, _NO = ("1", "yes", "si", "true", "verdadero"), ("0", "no", "false", "falso")
_ROMAN = ("i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x")
_NUMBERED = re.compile(r"(?:(?:stage|estadio|estado|grado|[fmhe]) ?)?(\d\d?|[ivx]+)[a-d]?(?:[ .:)-]+[a-z(][a-z ()-]*)?")
# In the order of the cycle, from fish that have never spawned to those that rest after it.
_NAMED = (
    r"i[mn]matur[ea]|inmadur[oa]s?|virgin(al)?|virgen(es)?|juvenile?s?|(no|not) (madur[oa]|mature)",
    r"(early |late )?(maturing|developing|ripening)|madurando|(en )?(maduracion|desarrollo)( \w+)?",
    r"mature|madur[oa]s?|ripe|gravid[oa]?|adult[oa]?s?|(pre-? ?spawning|spawning capable)|pre-? ?(desove|puesta)",
    r"(actively )?spawning|running( ripe)?|hydrated|hidratad[oa]|desovando|desovante|(en )?(desove|puesta|freza)",
    r"spent|spawned|regressing|post?-? ?(spawning|desove|puesta|freza)|desovad[oa]|(en )?regresion",
    r"resting|recovering|regenerating|(en )?(reposo|recuperacion|reversion)",
)
_MATURING = 1


def _number(label: str) -> int | None:
    """The number of a stage like 3, III, 3b or 'III - maduro'."""
    if (found := _NUMBERED.fullmatch(label)) is None:
        return None
    return int(found[1]) if found[1].isdigit() else _ROMAN.index(found[1]) + 1 if found[1] in _ROMAN else None


def _rank(label: str) -> int | None:
    return next((rank for rank, names in enumerate(_NAMED) if re.fullmatch(names, label)), None)


def _state(label: str, mature_from: str | None, mature: set[str]) -> bool | None:
    """Whether a stage is mature, or None if that cannot be told."""
    if mature:
        return label in mature
    if mature_from is None:
        rank = _rank(label)
        return label in _YES if label in (*_YES, *_NO) else None if rank is None else rank >= _MATURING
    place = _rank if _number(mature_from) is None else _number
    own, first = place(label), place(mature_from)
    return None if own is None or first is None else own >= first


def maturity_of(
    records: Records, name: str, mature_from: int | str | None, mature: Sequence[str]
) -> tuple[Array, list[Check]]:
    """1 or 0 for each fish, NaN where it is missing, and a note of which stages were taken as which."""
    column = records.columns[name]
    labels = [None if label is None else plain(label) for label in column.labels()]
    first, listed = None if mature_from is None else plain(str(mature_from)), {plain(str(each)) for each in mature}
    _check_options(first, listed, {label for label in labels if label})
    states = {label: _state(label, first, listed) for label in labels if label is not None}
    fix = Text(
        "If the column holds stages, name the first mature one with --mature-from, or each with --mature. "
        "Name one that means unknown with --missing.",
        "Si la columna tiene estadios, indique el primero maduro con --mature-from, o cada uno con --mature. "
        "Indique con --missing el que significa indeterminado.",
    )
    cause = Text("is neither immature (0, no) nor mature (1, yes)", "no es inmaduro (0, no) ni maduro (1, sí)")
    if first is not None:
        cause = Text("is not a stage like '{first}'", "no es un estadio como '{first}'", first=mature_from)
    unknown = np.array([label is not None and states[label] is None for label in labels])
    records.refuse(name, unknown[column.codes], cause, fix)
    values = np.array([np.nan if label is None else float(bool(states[label])) for label in labels])
    return values[column.codes], list(_stages_taken(states, is_stated=first is not None or bool(listed)))


def _check_options(first: str | None, listed: set[str], present: set[str]) -> None:
    if first is not None and listed:
        cause = Text("both --mature-from and --mature are given", "se indicaron --mature-from y --mature a la vez")
        raise bad_input(cause, Text("Keep one.", "Deje uno."))
    unknown = [first] if first is not None and _number(first) is None and _rank(first) is None else []
    for stage in (*unknown, *sorted(listed - present)):
        cause = Text("'{stage}' is not a known stage", "'{stage}' no es un estadio conocido", stage=stage)
        fix = Text(
            "Name each mature stage with --mature, from: {stages}.",
            "Indique con --mature cada estadio maduro, entre: {stages}.",
            stages=sorted(present)[:30],
        )
        raise bad_input(cause, fix)


def _stages_taken(states: dict[str, bool | None], is_stated: bool) -> Iterator[Check]:
    """Keys differ on whether a fish that is maturing for the first time counts, and L50 moves with it."""
    is_doubtful = not is_stated and any(_rank(label) == _MATURING for label in states)
    if len(states) > 2 or is_stated or is_doubtful:
        finding = Text(
            "Stages taken as immature: {immature}. As mature: {mature}.",
            "Estadios tomados como inmaduros: {immature}. Como maduros: {mature}.",
            immature=sorted(label for label, state in states.items() if not state) or None,
            mature=sorted(label for label, state in states.items() if state) or None,
        )
        step = Text(
            "Confirm it, or change it, with --mature-from or --mature.",
            "Confírmelo, o cámbielo, con --mature-from o --mature.",
        )
        yield Check("maturity_stages", "caution" if is_doubtful else "note", finding, step if is_doubtful else "")
