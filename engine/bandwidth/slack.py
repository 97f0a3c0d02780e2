"""Spending the slack: of the shifts that pass the bands, those best link by link and near today."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from engine import intervals
from engine.bands import Analysis
from engine.bands.analysis import reduced_green
from engine.bandwidth.options import Floats, Integers, Options, Unit, unshift
from engine.bandwidth.search import modulo
from engine.bandwidth.widths import Bands
from engine.model import DIRECTIONS, Direction
from engine.numbers import EPSILON

_TRIED_PER_UNIT = 16
_COST_OF_MOVING = 0.05  # seconds of link band given up to stay a second nearer today's offset
_COST_OF_RESEQUENCING = 2.0


class Choice(NamedTuple):
    variant: int
    shift: float


class _Ranges(NamedTuple):
    """Stretches of shifts that pass both bands, one row each."""

    unit: Integers
    variant: Integers
    low: Floats
    high: Floats


def choose_shifts(
    analysis: Analysis, units: Sequence[Unit], options: Options, bands: Bands, step: float
) -> list[Choice]:
    ranges = _passing_ranges(options, bands, step)
    today = np.array([unshift(u, next(iter(u.variants[0].values()))) for u in units])
    cycles = np.array([unit.cycle for unit in units])
    common = _common_shift(ranges, today, cycles, units[-1].is_fixed, step)
    ranges = ranges._replace(low=ranges.low + common, high=ranges.high + common)
    variants, shifts = _candidates(ranges, today, cycles, step)
    if units[-1].is_fixed:
        shifts[-1] = 0.0
    moves = np.abs(_nearest(shifts - today[:, None], cycles[:, None]))
    costs = _COST_OF_MOVING * moves + _COST_OF_RESEQUENCING * (variants > 0)
    picks = _best_picks(analysis, units, variants, shifts, costs, options.period)
    return [Choice(int(variants[u, k]), float(shifts[u, k])) for u, k in enumerate(picks)]


def _nearest(seconds: Floats, cycles: Floats) -> Floats:
    nearest: Floats = seconds - np.round(seconds / cycles) * cycles
    return nearest


def _passing_ranges(options: Options, bands: Bands, step: float) -> _Ranges:
    """A green passes its band from the shift that ends it with the band to that which starts it."""
    spare_out = np.minimum(options.green_out - bands.width_out, options.cycle)
    spare_in = np.minimum(options.green_in - bands.width_in, options.cycle)
    latest_out = bands.front_out - options.start_out
    latest_in = latest_out - modulo(latest_out - bands.front_in + options.start_in, options.cycle)
    latest_in = np.concatenate([latest_in, latest_in + options.cycle])
    twice = np.tile(np.arange(len(latest_out)), 2)
    high = np.minimum(latest_out[twice], latest_in)
    low = np.maximum((latest_out - spare_out)[twice], latest_in - spare_in[twice])
    slop = 4 * EPSILON
    if step:
        low, high = np.ceil((low - slop) / step) * step, np.floor((high + slop) / step) * step
    rows = np.flatnonzero(high >= low - slop)
    rows = rows[np.argsort(twice[rows], kind="stable")]
    kept = twice[rows]
    return _Ranges(
        options.unit[kept], options.variant[kept], low[rows], np.maximum(high, low)[rows]
    )


def _on_grid(values: Floats, step: float) -> Floats:
    return np.round(values / step) * step if step else values


def _common_shift(
    ranges: _Ranges, today: Floats, cycles: Floats, has_fixed: bool, step: float
) -> float:
    """The shift of everything that holds the fixed unit in place, or else moves the least."""
    middle, half = (ranges.low + ranges.high) / 2, (ranges.high - ranges.low) / 2
    ends = np.concatenate([ranges.low, ranges.high, _on_grid(middle, step)])
    owners = np.tile(ranges.unit, 3)
    trials = today[owners] - ends
    if has_fixed:
        trials = trials[owners == len(today) - 1]
    else:
        trials = _on_grid(trials[:: max(len(trials) // 96, 1)], step)
    away = np.abs(_nearest(trials[:, None] + middle - today[ranges.unit], cycles[ranges.unit]))
    first_rows = np.flatnonzero(np.diff(ranges.unit, prepend=-1))
    moves = np.minimum.reduceat(np.maximum(away - half, 0.0), first_rows, axis=1)
    return float(trials[moves.sum(axis=1).argmin()])


def _candidates(
    ranges: _Ranges, today: Floats, cycles: Floats, step: float
) -> tuple[Integers, Floats]:
    """The same number of variants and shifts for each unit, spread over its ranges."""
    counts = np.bincount(ranges.unit)[:, None]
    slots = np.arange(_TRIED_PER_UNIT)
    rows = np.cumsum(counts)[:, None] - counts + slots % counts
    turn, turns = slots // counts, np.maximum(_TRIED_PER_UNIT // counts - 2, 1)
    low, high = ranges.low[rows], ranges.high[rows]
    middle = (low + high) / 2
    nearest = middle + _nearest(today[:, None] - middle, cycles[:, None])
    spread = low + (high - low) * (turn - 1) / turns
    shifts = np.clip(_on_grid(np.where(turn == 0, nearest, spread), step), low, high)
    return ranges.variant[rows], shifts


def _best_picks(
    analysis: Analysis,
    units: Sequence[Unit],
    variants: Integers,
    shifts: Floats,
    costs: Floats,
    period: float,
) -> list[int]:
    """Dynamic programming along the road. A unit met again keeps the pick of its first signal."""
    unit_of = {index: u for u, unit in enumerate(units) for index in unit.variants[0]}
    indices = sorted(unit_of)
    owners = [unit_of[index] for index in indices]
    gains = sum(
        _link_gains(analysis, units, indices, owners, variants, shifts, direction, period)
        for direction in DIRECTIONS
    )
    assert isinstance(gains, np.ndarray)
    gains[np.diff(owners) == 0] += np.where(np.eye(_TRIED_PER_UNIT, dtype=bool), 0.0, -np.inf)
    value, pointers = -costs[owners[0]], []
    for gain, owner in zip(gains, owners[1:], strict=True):
        totals = value[:, None] + gain
        pointers.append(totals.argmax(axis=0))
        value = totals.max(axis=0) - costs[owner]
    picks = {owners[-1]: (pick := int(value.argmax()))}
    for pointer, owner in zip(reversed(pointers), reversed(owners[:-1]), strict=True):
        picks[owner] = pick = int(pointer[pick])
    return [picks[u] for u in range(len(units))]


def _link_gains(
    analysis: Analysis,
    units: Sequence[Unit],
    indices: Sequence[int],
    owners: Sequence[int],
    variants: Integers,
    shifts: Floats,
    direction: Direction,
    period: float,
) -> Floats:
    """Seconds of green shared over each link, for each pair of its two signals' candidates."""
    found = {}
    for place, (index, owner) in enumerate(zip(indices, owners, strict=True)):
        for number, variant in enumerate(units[owner].variants):
            delay = analysis.elapsed[direction][index] + unshift(units[owner], variant[index])
            cut = reduced_green(variant[index], direction, delay, period)
            found[place, number] = intervals.windows(cut, period)
    most = max(max(map(len, found.values())), 1)
    table = np.zeros((len(indices), int(variants.max()) + 1, most, 2))
    for (place, number), windows in found.items():
        if windows and number < table.shape[1]:
            table[place, number, : len(windows)] = windows
    chosen = table[np.arange(len(indices))[:, None], variants[owners]]
    starts, lengths = chosen[..., 0] + shifts[owners][..., None], chosen[..., 1] - chosen[..., 0]
    before, after = np.s_[:-1, :, None, :, None], np.s_[1:, None, :, None, :]
    lag = modulo(starts[after] - starts[before], period)
    shared = np.clip(lengths[before] - lag, 0.0, lengths[after]) + np.clip(
        lag + lengths[after] - period, 0.0, lengths[before]
    )
    gains: Floats = shared.sum(axis=(3, 4))
    return gains
