"""Tell which columns of a meter file are homes, and which are feed-in, totals or other things."""

import re
from dataclasses import dataclass, replace

import numpy as np

from gridspiral.core.errors import InputError
from households.inputs.meters import labels, patterns
from households.inputs.meters.labels import Kind, column_kind
from households.inputs.series.time_columns import STANDARD_PROFILE
from households.inputs.series.timeline import Timeline
from households.inputs.tables import Table, list_some
from households.inputs.tables.layout import name_key

Group = tuple[int, ...]  # the registers of one direction of one meter

_MOST_OF_ONE_METER = 8  # columns. More are as many homes, and their values are not compared
_REGISTER_NUMBER = re.compile(r"(?<!\d)0?[1-6]\b|\b(i|ii)\b")
_HOUSEHOLD_PROFILE = "E1A"
_USE_WITHOUT_PV = "azia"  # the variant of a standard profile for connections that never feed in


@dataclass(frozen=True)
class Home:
    """The columns of one home. A meter with two tariffs has a column for each."""

    name: str
    use: tuple[int, ...]
    export: tuple[int, ...] = ()
    notes: tuple[str, ...] = ()


def find_homes(timeline: Timeline) -> list[Home]:
    """Return every home of a file."""
    uses, feed_in, produced = _sort_columns(timeline)
    return [
        Home(
            " + ".join(map(timeline.table.label, use)),
            use,
            _feed_in_of(timeline, use, feed_in, produced, is_only_home=len(uses) == 1),
        )
        for use in uses
    ]


def _sort_columns(timeline: Timeline) -> tuple[list[Group], list[Group], list[Group]]:
    """Return the homes, what is called feed-in, and what follows the sun and may be that too."""
    table, columns = timeline.table, timeline.value_columns()
    if not columns:
        raise InputError(
            f"{table.source} has no column of numbers beside its times. Give the use as plain "
            "numbers, with the unit in the header."
        )
    kinds = {column: kind_in(timeline, column) for column in columns}

    def having(*wanted: Kind) -> list[int]:
        found = [column for column in columns if kinds[column] in wanted]
        return [c for c in found if not labels.SECONDARY.search(table.words(c))] or found

    def groups(found: list[int]) -> list[Group]:
        return _without_totals(table, _each_once(timeline, _registers(timeline, found)))

    # Gas or production serves where there is nothing else: the caller knows if it may.
    other = having(Kind.GAS) or having(Kind.PRODUCTION, Kind.WATER, Kind.HEAT)
    candidates = having(Kind.USE)
    if other and all(labels.SECONDARY.search(table.words(c)) for c in candidates):
        candidates = [c for c in candidates if labels.USE.search(table.words(c))] or other
    if not candidates:
        raise InputError(
            f"{table.source} has no column of energy use, only {table.list_names(columns)}. "
            "Supply the use, under a header such as 'use (kWh)'."
        )
    homes = groups(candidates)
    produced = groups([c for c in having(Kind.PRODUCTION) if c not in candidates])
    if 1 < len(homes) <= _MOST_OF_ONE_METER and not _are_numbered(table, homes):
        sunny = [home for home in homes if patterns.follows_the_sun(timeline, home)]
        if len(sunny) < len(homes):
            homes, produced = [home for home in homes if home not in sunny], produced + sunny
    for likely in (labels.USE, labels.UNIT):
        named = [home for home in homes if likely.search(table.words(home[0]))]
        homes = named if len(named) == 1 and not _are_numbered(table, homes) else homes
    return homes, groups(having(Kind.FEED_IN)), produced


def kind_in(timeline: Timeline, column: int) -> Kind:
    """Go by the label, but take one such as 'import/export' with both signs for the net use."""
    kind = column_kind(timeline.table, column)
    if kind == Kind.FEED_IN and labels.USE.search(timeline.table.words(column)):
        amounts = patterns.activity(timeline, [column])
        return Kind.USE if min(np.mean(amounts < 0), np.mean(amounts > 0)) > 0.01 else kind
    return kind


def _feed_in_of(
    timeline: Timeline, use: Group, feed_in: list[Group], produced: list[Group], is_only_home: bool
) -> Group:
    """Return the columns of the other direction of this meter, if the file has them."""
    table = timeline.table
    if feed_in and is_only_home:
        return feed_in[0]
    if own := _numbers_in(table, use):  # as in 'Home 2 import' and 'Home 2 export'
        twins = [group for group in feed_in if _numbers_in(table, group) == own]
        if len(twins) == 1:
            return twins[0]
    others = feed_in + produced
    if len(others) > _MOST_OF_ONE_METER:
        return ()
    return next((g for g in others if patterns.is_other_direction(timeline, use, g)), ())


def _numbers_in(table: Table, group: Group) -> list[str]:
    return re.findall(r"\d+", labels.TARIFF.sub("", table.words(group[0])))


def pick_home(timeline: Timeline, column: str | None, remedy: str) -> Home:
    """Return the home in the named column, or the only home. `remedy` says how to name one."""
    table = timeline.table
    if column is not None:
        return _named_home(timeline, column)
    if (profile := _standard_profile(table, _HOUSEHOLD_PROFILE)) is not None:
        return Home(table.names[profile], (profile,))
    homes = find_homes(timeline)
    if len(homes) > 1:
        raise InputError(
            f"{table.source} has {len(homes)} columns that could be the home: "
            f"{list_some([repr(home.name) for home in homes])}. {remedy}"
        )
    (home,) = homes
    # Peaks, prices and the like could not be mistaken for the use, and need no mention.
    unread = (c for c in timeline.value_columns() if c not in home.use + home.export)
    if others := [c for c in unread if not _is_beside_the_point(table, c)]:
        note = f"{table.source}: read '{home.name}', and not {table.list_names(others)}."
        return replace(home, notes=(note,))
    return home


def is_zonnedael(table: Table) -> bool:
    """Whether this is one of Liander's Zonnedael files, which state no units."""
    keys = [name_key(name) for name in table.names]
    return keys[:2] == ["datetime", "som"] and sum(key.startswith("klant") for key in keys) > 1


def _is_beside_the_point(table: Table, column: int) -> bool:
    is_other = column_kind(table, column) in (Kind.NO_ENERGY, Kind.PRODUCTION, Kind.WATER)
    return is_other or bool(labels.SECONDARY.search(table.words(column)))


def _named_home(timeline: Timeline, name: str) -> Home:
    table = timeline.table
    parts = name.split("+") if table.find(name) is None else [name]
    use = tuple(_named_column(timeline, part.strip()) for part in parts)
    named = Home(name if len(use) > 1 else table.label(use[0]), use)
    if any(c not in timeline.value_columns() or kind_in(timeline, c) != Kind.USE for c in use):
        return named
    homes = [home for home in find_homes(timeline) if set(home.use) & set(use)]
    export = tuple(dict.fromkeys(column for home in homes for column in home.export))
    export = export or _feed_in_of(timeline, use, *_sort_columns(timeline)[1:], is_only_home=False)
    notes = tuple(
        f"{table.source}: '{named.name}' is one tariff only. The home uses {home.name}."
        for home in homes
        if not set(home.use) <= set(use)
    )
    return replace(named, export=export, notes=notes)


def _named_column(timeline: Timeline, name: str) -> int:
    table = timeline.table
    keys = [name_key(table.label(column)) for column in range(len(table.names))]
    column = table.find(name)
    if column is None and name_key(name) in keys:  # "column 2" of a file without a header
        column = keys.index(name_key(name))
    if column is None:
        column = _standard_profile(table, name)
    if column is None:
        column = table.require(name)
    if column in timeline.columns:
        raise InputError(f"{table.source}: '{name}' holds times. Name a column of meter values.")
    return column


def _standard_profile(table: Table, name: str) -> int | None:
    """Find a profile whatever the version number before its name."""
    keys = (name_key(name), name_key(name) + _USE_WITHOUT_PV)
    for column, header in enumerate(table.names):
        if STANDARD_PROFILE.search(header) and name_key(header).lstrip("0123456789") in keys:
            return column
    return None


def _registers(timeline: Timeline, columns: list[int]) -> list[Group]:
    """Group the columns whose names differ only in the tariff, or in a register's number."""
    table = timeline.table
    by_tariff: dict[str | int, Group] = {}
    for column in columns:
        rest, tariffs = labels.TARIFF.subn("", table.words(column))
        key = " ".join(rest.split()) if tariffs else column
        by_tariff[key] = (*by_tariff.get(key, ()), column)
    # Homes are numbered too, but registers take turns.
    groups = [group for group in by_tariff.values() if len(group) > 1]
    by_number: dict[str, Group] = {}
    for (column,) in (group for group in by_tariff.values() if len(group) == 1):
        stem = _REGISTER_NUMBER.sub("#", labels.TARIFF.sub("", table.words(column)))
        by_number[stem.strip()] = (*by_number.get(stem.strip(), ()), column)
    for stem, group in by_number.items():
        may_be_one = "#" in stem and 1 < len(group) == len({table.words(c) for c in group})
        is_one = may_be_one and len(columns) <= _MOST_OF_ONE_METER
        is_one = is_one and patterns.take_turns(timeline, group)
        groups += [group] if is_one else [(column,) for column in group]
    return sorted(groups)


def _each_once(timeline: Timeline, groups: list[Group]) -> list[Group]:
    """Keep one of the forms in which a logger gives the same flow: amounts, counters and power."""
    if not 1 < len(groups) <= _MOST_OF_ONE_METER:
        return groups
    table = timeline.table
    is_counter = {group: patterns.is_counter(timeline, group) for group in groups}
    if any(is_counter.values()):
        groups = [g for g in groups if is_counter[g] or not labels.is_power(table.words(g[0]))]
    total = {group: abs(patterns.activity(timeline, group).sum()) for group in groups}
    # Amounts come first: a counter beside them may be read at either end of the step.
    rank = {group: (is_counter[group], -len(group)) for group in groups}

    def has_better_form(group: Group) -> bool:
        same = (other for other in groups if np.isclose(total[other], total[group], rtol=0.01))
        return any(rank[other] < rank[group] for other in same)

    return [group for group in groups if not has_better_form(group)]


def _without_totals(table: Table, groups: list[tuple[int, ...]]) -> list[tuple[int, ...]]:
    parts = [group for group in groups if not labels.TOTAL.search(table.words(group[0]))]
    # Beside a single other column, a total is no sum of the others.
    return parts if sum(map(len, parts)) > 1 else groups


def _are_numbered(table: Table, homes: list[tuple[int, ...]]) -> bool:
    return any(re.search(r"(^|\s)\d+\b(?! min)", table.words(home[0])) for home in homes)
