"""A small UTDF file of our own: signals 1, 2 and 3 on an eastbound street, with a bend at 9."""

_PLACES = {10: -500, 1: 0, 2: 880, 9: 1300, 3: 1760, 11: 2200}
_CROSS_STREETS = {1: "Ash St", 2: "Birch St", 3: "Cedar St"}


def _links():
    order = list(_PLACES)
    for place, node in enumerate(order):
        legs = [order[place - 1] if place else "", "".join(map(str, order[place + 1 : place + 2]))]
        lengths = [leg and abs(_PLACES[int(leg)] - _PLACES[node]) for leg in legs]
        times = [length and length / 44 for length in lengths]
        cross = _CROSS_STREETS.get(node, "")
        yield f"Up ID,{node},{legs[0]},{legs[1]},{cross and node + 20}"
        yield f"Lanes,{node},2,2,{cross and 1}"
        yield f"Name,{node},Main St,Main St,{cross}"
        yield f"Distance,{node},{lengths[0]},{lengths[1]},{cross and 300}"
        yield f"Speed,{node},30,30,{cross and 25}"
        yield f"Time,{node},{times[0]},{times[1]},"


def _lanes():
    order = list(_PLACES)
    for node in _CROSS_STREETS:
        west, east = order[order.index(node) - 1], order[order.index(node) + 1]
        yield f"Up Node,{node},{west},{east},{east},{node + 20},{node + 20}"
        yield f"Dest Node,{node},{east},{node + 20},{west},{west},{east}"
        yield f"Lanes,{node},2,1,2,1,0"
        yield f"Shared,{node},0,0,0,2,"
        yield f"Storage,{node},,150,,,"
        yield f"Phase1,{node},2,1,6,8,"
        yield f"SatFlow,{node},3539,1770,3539,1700,0"
        yield f"Volume,{node},{900 + node},80,700,60,45"


def _timeplans(offsets):
    for node, offset in offsets.items():
        facts = {"Control Type": 3, "Cycle Length": 80, "Referenced To": 3, "Reference Phase": 206}
        for record, value in (facts | {"Offset": offset, "Node 0": node, "Node 1": 0}).items():
            yield f"{record},{node},{value}"


def _phases(offsets):
    """Westbound runs for 50 s from the offset; its left leads eastbound by 12 s."""
    for node, offset in offsets.items():
        yield f"BRP,{node},111,112,121,221"
        yield f"MinGreen,{node},5,10,10,6"
        yield f"Yellow,{node},3,4,4,3"
        yield f"AllRed,{node},1,2,2,2"
        times = {"Start": (0, 12, 0, 50), "Yield": (8, 44, 44, 75), "End": (12, 50, 50, 80)}
        for record, local in times.items():
            yield f"{record},{node}," + ",".join(str((time + offset) % 80) for time in local)


def main_street(offsets=None):
    offsets = offsets or {1: 0, 2: 20, 3: 70}
    kinds = {9: 2, 10: 1, 11: 1}
    sections = {
        "Network": ["RECORDNAME,DATA", "UTDFVERSION,8", "Metric,0"],
        "Nodes": ["INTID,TYPE,X,Y", *(f"{n},{kinds.get(n, 0)},{x},0" for n, x in _PLACES.items())],
        "Links": ["RECORDNAME,INTID,EB,WB,NB", *_links()],
        "Lanes": ["RECORDNAME,INTID,EBT,WBL,WBT,NBL,NBR", *_lanes()],
        "Timeplans": ["RECORDNAME,INTID,DATA", *_timeplans(offsets)],
        "Phases": ["RECORDNAME,INTID,D1,D2,D6,D8", *_phases(offsets)],
    }
    return "\n".join(
        "\n".join([f"[{name}]", "Title", *rows, ""]) for name, rows in sections.items()
    )
