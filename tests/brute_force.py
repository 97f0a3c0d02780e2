"""A controller stepped through time and cars driven past it. It shares no code with the engine.

Time is cut into ticks, so it is exact for corridors whose times are whole ticks.
"""

import itertools

import numpy as np


def _phase_ticks(timing, ticks):
    """For each phase, the ticks since the first barrier of its green, yellow and all-red."""
    found, barrier_start = {}, 0
    for barrier in timing.barriers:
        ends = []
        for ring in barrier:
            now = barrier_start
            for phase in ring:
                spans = []
                for seconds in (
                    phase.split - phase.yellow - phase.all_red,
                    phase.yellow,
                    phase.all_red,
                ):
                    spans.append(range(now, now + round(seconds * ticks)))
                    now = spans[-1].stop
                found[phase.number] = spans
            ends.append(now)
        barrier_start = max(ends)
    return found, barrier_start


def _reference_tick(timing, spans, ticks):
    own = [(spans[n], timing.phases[n].dont_walk or 0) for n in timing.coordinated]
    return {
        "first-green": min(green.start for (green, _, _), _ in own),
        "last-green": max(green.start for (green, _, _), _ in own),
        "first-yellow": min(green.stop for (green, _, _), _ in own),
        "end-of-split": min(red.stop for (_, _, red), _ in own),
        "dont-walk": min(green.stop - round(ticks * walk) for (green, _, _), walk in own),
    }[timing.reference.value]


def may_pass(timing, movement, count_yellow, ticks, period):
    """For each tick of the system clock, whether this movement may go."""
    spans, cycle = _phase_ticks(timing, ticks)
    phases = movement.protected + movement.permitted
    go = np.full(cycle, movement.uncontrolled)
    for number in phases:
        green, yellow, red = spans[number]
        hands_over = any(red.stop % cycle in spans[n][0] for n in phases if n != number)
        if green:
            go[
                green.start : red.stop
                if hands_over
                else yellow.stop
                if count_yellow
                else green.stop
            ] = 1
    shift = round(timing.offset * ticks) - _reference_tick(timing, spans, ticks)
    return np.tile(np.roll(go, shift), round(period * ticks) // cycle)


def passing(corridor, direction, ticks, period, after_queues=False):
    """A row a signal, in outbound order: whether a car that sets out at each tick meets green."""
    plan, rows, arrival = corridor.plan(), {}, 0.0
    order = list(range(len(corridor.signals)))[:: 1 if direction == "out" else -1]
    for before, index in zip([None, *order], order, strict=False):
        signal = corridor.signals[index]
        if before is not None:
            link = max(before, index)
            length = abs(signal.position - corridor.signals[before].position)
            length += corridor.signals[link].extra_length_in if direction == "in" else 0
            arrival += length / (getattr(plan.signals[link], f"speed_{direction}") or plan.speed)
        name = getattr(signal, f"through_{direction}")
        movement = next(m for m in plan.signals[index].movements if m.name == name)
        timing = next(t for t in plan.timings if t.controller == signal.controller)
        go = may_pass(timing, movement, corridor.count_yellow, ticks, period)
        for _ in range(
            round(ticks * after_queues * getattr(plan.signals[index], f"queue_{direction}"))
        ):
            go = go & np.roll(go, 1)
        rows[index] = np.roll(go, -round(arrival * ticks))
    return np.array([rows[index] for index in sorted(rows)])


def longest_run(go):
    """Along the last axis, which wraps round."""
    run = best = np.zeros(go.shape[:-1], dtype=int)
    for tick in range(2 * go.shape[-1]):
        run = (run + 1) * go[..., tick % go.shape[-1]]
        best = np.maximum(best, run)
    return np.minimum(best, go.shape[-1])


def period_of(corridor):
    return max(timing.cycle for timing in corridor.plan().timings)


def band(corridor, direction, ticks=1):
    go = passing(corridor, direction, ticks, period_of(corridor), after_queues=True)
    return longest_run(go.all(axis=0)) / ticks


def every_timing(corridor, ticks, step=1, after_queues=False):
    """`passing` for each direction, with a first axis for every set of offsets on the step."""
    timings = corridor.plan().timings
    movable = [t for t in timings if not t.locks]
    if len(movable) == len(timings):  # shifting all together changes nothing, so one may stay
        movable = [
            t for t in timings if t is not next((s for s in timings if s.offset % step == 0), None)
        ]
    offsets = np.array(
        list(
            itertools.product(
                *(range(0, round(t.cycle * ticks), round(step * ticks)) for t in movable)
            )
        )
    )
    shifts = {t.controller: offsets[:, k] - round(t.offset * ticks) for k, t in enumerate(movable)}
    found = []
    for direction in ("out", "in"):
        rows = passing(corridor, direction, ticks, period_of(corridor), after_queues)
        now, unmoved = np.arange(rows.shape[1]), np.zeros(len(offsets), dtype=int)
        moved = [
            row[(now - shifts.get(signal.controller, unmoved)[:, None]) % len(now)]
            for row, signal in zip(rows, corridor.signals, strict=True)
        ]
        found.append(np.stack(moved, axis=1))
    return found


def all_band_pairs(corridor, ticks, step=1):
    return [longest_run(go.all(axis=1)) / ticks for go in every_timing(corridor, ticks, step, True)]


def arrivals(outbound, inbound, ticks, priority=0, weights=(1, 0)):
    """Liebchen's objective from `passing`, whose last two axes are signal and tick."""
    total = 0
    for go in (outbound, inbound[..., ::-1, :]):
        leaving, both = go[..., :-1, :], go[..., :-1, :] & go[..., 1:, :]
        late = leaving
        for _ in range(priority * ticks):
            late = late & np.roll(late, 1, axis=-1)
        total += weights[0] * both.sum(axis=(-1, -2)) + weights[1] * (both & ~late).sum(
            axis=(-1, -2)
        )
    return total / ticks
