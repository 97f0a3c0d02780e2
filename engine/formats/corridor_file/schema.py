"""The keys of a corridor file and their types. Ranges and consistency are the model's to check."""

from typing import Annotated, Any, Literal, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationError, model_validator
from pydantic_core import ErrorDetails, PydanticCustomError

from engine.errors import suggestion
from engine.formats.corridor_file.source import Source
from engine.model import Direction, Lock, Recall, Reference
from engine.model.standard import ALL_RED, SATURATION_FLOW, THROUGH_LANES, YELLOW
from engine.units import Units

FORMAT_VERSION = 1

_LOWER = BeforeValidator(lambda value: value.strip().lower() if isinstance(value, str) else value)
_UPPER = BeforeValidator(lambda value: value.strip().upper() if isinstance(value, str) else value)
_ONE_OR_MORE = BeforeValidator(lambda value: [value] if isinstance(value, str) else value)

Code = Annotated[str, _UPPER]
PhaseNumbers = Annotated[tuple[int, ...], _ONE_OR_MORE]


class Keys(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False, extra="forbid", defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown(cls, data: Any) -> Any:
        for key in data if isinstance(data, dict) else ():
            if key not in cls.model_fields:
                context = {"key": key, "hint": suggestion(key, list(cls.model_fields))}
                raise PydanticCustomError("unknown_key", "{hint}", context)
        return data


class Settings(Keys):
    name: str = "Corridor"
    units: Annotated[Units, _LOWER]
    heading: Code = "OB"
    count_yellow: bool = False
    offset_step: float = 1.0
    note: str = ""


class ShortSignal(Keys):
    name: str | None = None
    position: float
    green: float
    offset: float = 0.0
    yellow: float = YELLOW
    all_red: float = ALL_RED
    left: float | None = None
    sequence: Annotated[Literal["lead-lead", "lead-lag", "lag-lead", "lag-lag"], _LOWER] = (
        "lead-lead"
    )
    speed_out: float | None = None
    speed_in: float | None = None
    queue_out: float = 0.0
    queue_in: float = 0.0
    locked: bool = False
    cycle: float | None = None
    free: bool = False
    note: str = ""


class ShortFile(Settings):
    cycle: float
    speed: float
    volume_out: float | None = None
    volume_in: float | None = None
    lanes: int = THROUGH_LANES
    saturation_flow: float = SATURATION_FLOW
    signals: list[ShortSignal]


class LaneKeys(Keys):
    lanes: int
    saturation_flow: float | None = None
    permitted_saturation_flow: float | None = None
    storage: float | None = None
    shares: Code | None = None
    feeds: Annotated[Direction, _LOWER] | None = None


class SignalKeys(Keys):
    id: str
    name: str
    position: float
    controller: str | None = None
    through_out: Code | None
    through_in: Code | None
    extra_length_in: float = 0.0
    note: str = ""
    lanes: dict[str, LaneKeys] = {}


class MovementKeys(Keys):
    protected: PhaseNumbers = ()
    permitted: PhaseNumbers = ()
    uncontrolled: bool = False
    volume: float | None = None
    phf: float | None = None


class SignalPlanKeys(Keys):
    speed_out: float | None = None
    speed_in: float | None = None
    travel_out: float | None = None
    travel_in: float | None = None
    queue_out: float = 0.0
    queue_in: float = 0.0
    starts_section: bool = False
    movements: dict[str, MovementKeys]


class PhaseKeys(Keys):
    split: float
    yellow: float
    all_red: float
    min_green: float | None = None
    walk: float | None = None
    dont_walk: float | None = None
    recall: Annotated[Recall, _LOWER] = Recall.NONE


class ControllerKeys(Keys):
    cycle: float | None = None
    free: bool = False
    offset: float = 0.0
    reference: Annotated[Reference, _LOWER] = Reference.FIRST_GREEN
    coordinated: PhaseNumbers = ()
    locked: bool = False
    locks: list[Annotated[Lock, _LOWER]] = []
    allow_yellow_trap: bool = False
    rings: list[str] = []
    phases: dict[str, PhaseKeys] = {}


class PlanKeys(Keys):
    name: str
    schedule: str = ""
    cycle: float
    speed: float
    note: str = ""
    controllers: dict[str, ControllerKeys]
    signals: dict[str, SignalPlanKeys]


class FullFile(Settings):
    format: int
    signals: list[SignalKeys]
    plans: list[PlanKeys]


K = TypeVar("K", bound=Keys)

_EXPECTED = {
    "float": "a number",
    "finite": "a number",
    "int": "a whole number",
    "bool": "true or false",
    "string": "text",
    "list": "a list",
    "tuple": "a list",
    "dict": "keys with values",
    "model": "keys with values",
}


def validated(keys: type[K], source: Source) -> K:
    try:
        return keys.model_validate(source.data)
    except ValidationError as error:
        first = error.errors()[0]
        path = first["loc"]
        if first["type"] == "unknown_key":
            path = (*path, first["ctx"]["key"])
        raise source.error(path, _cause(first)) from None


def _cause(error: ErrorDetails) -> str:
    kind, given = error["type"], error["input"]
    if kind == "missing":
        return "is missing"
    if kind == "unknown_key":
        return f"is not a known key. {error['ctx']['hint']}"
    expected = _EXPECTED.get(kind.split("_")[0]) or error.get("ctx", {}).get("expected")
    if given is None:
        return f"has no value; it must be {expected}"
    return f"must be {expected}" + (f", not '{given[:60]}'" if isinstance(given, str) else "")
