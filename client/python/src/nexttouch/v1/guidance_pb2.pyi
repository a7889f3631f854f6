from google.protobuf import timestamp_pb2 as _timestamp_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor
DOUBT_CAUSE_FALSE_BEAT: DoubtCause
DOUBT_CAUSE_FALSE_READING: DoubtCause
DOUBT_CAUSE_OTHER_FOCUS: DoubtCause
DOUBT_CAUSE_POOR_CONTACT: DoubtCause
DOUBT_CAUSE_POOR_MATCH: DoubtCause
DOUBT_CAUSE_UNSPECIFIED: DoubtCause
NOT_FOCAL_CAUSE_CIRCUIT: NotFocalCause
NOT_FOCAL_CAUSE_SEVERAL_EARLY_SITES: NotFocalCause
NOT_FOCAL_CAUSE_SOURCE_ELSEWHERE: NotFocalCause
NOT_FOCAL_CAUSE_UNSPECIFIED: NotFocalCause
REJECTION_CODE_INVALID_VALUE: RejectionCode
REJECTION_CODE_LIMIT_EXCEEDED: RejectionCode
REJECTION_CODE_OUT_OF_ORDER: RejectionCode
REJECTION_CODE_SEQUENCE_REUSED: RejectionCode
REJECTION_CODE_UNKNOWN_ID: RejectionCode
REJECTION_CODE_UNSPECIFIED: RejectionCode
SEARCH_STATUS_LOCATED: SearchStatus
SEARCH_STATUS_NEED_MORE_TOUCHES: SearchStatus
SEARCH_STATUS_NOT_FOCAL: SearchStatus
SEARCH_STATUS_SEARCHING: SearchStatus
SEARCH_STATUS_UNSPECIFIED: SearchStatus
STOP_REASON_FEASIBLE: StopReason
STOP_REASON_ITERATION_LIMIT: StopReason
STOP_REASON_SMALL_STEP: StopReason
STOP_REASON_UNSPECIFIED: StopReason
STRATEGY_COUPLED: Strategy
STRATEGY_POSTERIOR: Strategy
STRATEGY_SIMPLE: Strategy
STRATEGY_UNSPECIFIED: Strategy
WARNING_CODE_ANATOMY_SET_ASIDE: WarningCode
WARNING_CODE_CYCLE_LENGTH_CONTRADICTED: WarningCode
WARNING_CODE_ECG_ONSET_CONTRADICTED: WarningCode
WARNING_CODE_POSITIONS_LOOK_LIKE_METRES: WarningCode
WARNING_CODE_SOURCE_IN_ZONE: WarningCode
WARNING_CODE_TIMES_LOOK_LIKE_SECONDS: WarningCode
WARNING_CODE_UNSPECIFIED: WarningCode
WARNING_DETAIL_FRAME_MOVED: WarningDetail
WARNING_DETAIL_PACES_DISAGREE: WarningDetail
WARNING_DETAIL_REFERENCE_CHANGED: WarningDetail
WARNING_DETAIL_UNSPECIFIED: WarningDetail
WARNING_DETAIL_ZONES_MOVED: WarningDetail

class Anatomy(_message.Message):
    __slots__ = ["chambers", "triangles", "vertices_mm"]
    CHAMBERS_FIELD_NUMBER: _ClassVar[int]
    TRIANGLES_FIELD_NUMBER: _ClassVar[int]
    VERTICES_MM_FIELD_NUMBER: _ClassVar[int]
    chambers: _containers.RepeatedCompositeFieldContainer[Chamber]
    triangles: _containers.RepeatedScalarFieldContainer[int]
    vertices_mm: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, vertices_mm: _Optional[_Iterable[float]] = ..., triangles: _Optional[_Iterable[int]] = ..., chambers: _Optional[_Iterable[_Union[Chamber, _Mapping]]] = ...) -> None: ...

class AnatomyDoubt(_message.Message):
    __slots__ = ["centre", "radius_mm"]
    CENTRE_FIELD_NUMBER: _ClassVar[int]
    RADIUS_MM_FIELD_NUMBER: _ClassVar[int]
    centre: Point
    radius_mm: float
    def __init__(self, centre: _Optional[_Union[Point, _Mapping]] = ..., radius_mm: _Optional[float] = ...) -> None: ...

class AnatomyFit(_message.Message):
    __slots__ = ["doubts", "motion", "trust"]
    DOUBTS_FIELD_NUMBER: _ClassVar[int]
    MOTION_FIELD_NUMBER: _ClassVar[int]
    TRUST_FIELD_NUMBER: _ClassVar[int]
    doubts: _containers.RepeatedCompositeFieldContainer[AnatomyDoubt]
    motion: Motion
    trust: float
    def __init__(self, trust: _Optional[float] = ..., motion: _Optional[_Union[Motion, _Mapping]] = ..., doubts: _Optional[_Iterable[_Union[AnatomyDoubt, _Mapping]]] = ...) -> None: ...

class Breakthrough(_message.Message):
    __slots__ = ["look_direction", "place"]
    LOOK_DIRECTION_FIELD_NUMBER: _ClassVar[int]
    PLACE_FIELD_NUMBER: _ClassVar[int]
    look_direction: Point
    place: Point
    def __init__(self, place: _Optional[_Union[Point, _Mapping]] = ..., look_direction: _Optional[_Union[Point, _Mapping]] = ...) -> None: ...

class CatheterPosition(_message.Message):
    __slots__ = ["electrodes", "tip"]
    ELECTRODES_FIELD_NUMBER: _ClassVar[int]
    TIP_FIELD_NUMBER: _ClassVar[int]
    electrodes: _containers.RepeatedCompositeFieldContainer[Point]
    tip: Point
    def __init__(self, tip: _Optional[_Union[Point, _Mapping]] = ..., electrodes: _Optional[_Iterable[_Union[Point, _Mapping]]] = ...) -> None: ...

class Chamber(_message.Message):
    __slots__ = ["name", "triangle_count"]
    NAME_FIELD_NUMBER: _ClassVar[int]
    TRIANGLE_COUNT_FIELD_NUMBER: _ClassVar[int]
    name: str
    triangle_count: int
    def __init__(self, name: _Optional[str] = ..., triangle_count: _Optional[int] = ...) -> None: ...

class CloseIdleSessionsRequest(_message.Message):
    __slots__ = ["idle_seconds"]
    IDLE_SECONDS_FIELD_NUMBER: _ClassVar[int]
    idle_seconds: int
    def __init__(self, idle_seconds: _Optional[int] = ...) -> None: ...

class CloseIdleSessionsResponse(_message.Message):
    __slots__ = ["session_ids"]
    SESSION_IDS_FIELD_NUMBER: _ClassVar[int]
    session_ids: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, session_ids: _Optional[_Iterable[str]] = ...) -> None: ...

class CloseSessionRequest(_message.Message):
    __slots__ = ["session_id"]
    SESSION_ID_FIELD_NUMBER: _ClassVar[int]
    session_id: str
    def __init__(self, session_id: _Optional[str] = ...) -> None: ...

class CloseSessionResponse(_message.Message):
    __slots__ = ["session"]
    SESSION_FIELD_NUMBER: _ClassVar[int]
    session: Session
    def __init__(self, session: _Optional[_Union[Session, _Mapping]] = ...) -> None: ...

class CreateSessionRequest(_message.Message):
    __slots__ = ["anatomy", "axes", "idempotency_key", "label", "options"]
    ANATOMY_FIELD_NUMBER: _ClassVar[int]
    AXES_FIELD_NUMBER: _ClassVar[int]
    IDEMPOTENCY_KEY_FIELD_NUMBER: _ClassVar[int]
    LABEL_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    anatomy: Anatomy
    axes: PatientAxes
    idempotency_key: str
    label: str
    options: SessionOptions
    def __init__(self, options: _Optional[_Union[SessionOptions, _Mapping]] = ..., anatomy: _Optional[_Union[Anatomy, _Mapping]] = ..., label: _Optional[str] = ..., idempotency_key: _Optional[str] = ..., axes: _Optional[_Union[PatientAxes, _Mapping]] = ...) -> None: ...

class CreateSessionResponse(_message.Message):
    __slots__ = ["session"]
    SESSION_FIELD_NUMBER: _ClassVar[int]
    session: Session
    def __init__(self, session: _Optional[_Union[Session, _Mapping]] = ...) -> None: ...

class DeleteSessionRequest(_message.Message):
    __slots__ = ["session_id"]
    SESSION_ID_FIELD_NUMBER: _ClassVar[int]
    session_id: str
    def __init__(self, session_id: _Optional[str] = ...) -> None: ...

class DeleteSessionResponse(_message.Message):
    __slots__ = []
    def __init__(self) -> None: ...

class Doubt(_message.Message):
    __slots__ = ["cause", "touch_id"]
    CAUSE_FIELD_NUMBER: _ClassVar[int]
    TOUCH_ID_FIELD_NUMBER: _ClassVar[int]
    cause: DoubtCause
    touch_id: int
    def __init__(self, touch_id: _Optional[int] = ..., cause: _Optional[_Union[DoubtCause, str]] = ...) -> None: ...

class Finding(_message.Message):
    __slots__ = ["ecg_lead_ms", "lesion_count", "on_wall_probability", "pace_count", "touch_count"]
    ECG_LEAD_MS_FIELD_NUMBER: _ClassVar[int]
    LESION_COUNT_FIELD_NUMBER: _ClassVar[int]
    ON_WALL_PROBABILITY_FIELD_NUMBER: _ClassVar[int]
    PACE_COUNT_FIELD_NUMBER: _ClassVar[int]
    TOUCH_COUNT_FIELD_NUMBER: _ClassVar[int]
    ecg_lead_ms: float
    lesion_count: int
    on_wall_probability: float
    pace_count: int
    touch_count: int
    def __init__(self, ecg_lead_ms: _Optional[float] = ..., on_wall_probability: _Optional[float] = ..., touch_count: _Optional[int] = ..., pace_count: _Optional[int] = ..., lesion_count: _Optional[int] = ...) -> None: ...

class FrameMove(_message.Message):
    __slots__ = ["declared", "doubt_mm", "first_lesion_id", "first_pace_id", "first_touch_id", "motion"]
    DECLARED_FIELD_NUMBER: _ClassVar[int]
    DOUBT_MM_FIELD_NUMBER: _ClassVar[int]
    FIRST_LESION_ID_FIELD_NUMBER: _ClassVar[int]
    FIRST_PACE_ID_FIELD_NUMBER: _ClassVar[int]
    FIRST_TOUCH_ID_FIELD_NUMBER: _ClassVar[int]
    MOTION_FIELD_NUMBER: _ClassVar[int]
    declared: bool
    doubt_mm: float
    first_lesion_id: int
    first_pace_id: int
    first_touch_id: int
    motion: Motion
    def __init__(self, first_touch_id: _Optional[int] = ..., declared: bool = ..., motion: _Optional[_Union[Motion, _Mapping]] = ..., doubt_mm: _Optional[float] = ..., first_pace_id: _Optional[int] = ..., first_lesion_id: _Optional[int] = ...) -> None: ...

class GetMapRequest(_message.Message):
    __slots__ = ["include_anatomy", "sequence", "session_id"]
    INCLUDE_ANATOMY_FIELD_NUMBER: _ClassVar[int]
    SEQUENCE_FIELD_NUMBER: _ClassVar[int]
    SESSION_ID_FIELD_NUMBER: _ClassVar[int]
    include_anatomy: bool
    sequence: int
    session_id: str
    def __init__(self, session_id: _Optional[str] = ..., sequence: _Optional[int] = ..., include_anatomy: bool = ...) -> None: ...

class GetMapResponse(_message.Message):
    __slots__ = ["anatomy", "anatomy_sequence", "is_patch", "lat_ms", "lat_sd_ms", "sequence", "source_probability"]
    ANATOMY_FIELD_NUMBER: _ClassVar[int]
    ANATOMY_SEQUENCE_FIELD_NUMBER: _ClassVar[int]
    IS_PATCH_FIELD_NUMBER: _ClassVar[int]
    LAT_MS_FIELD_NUMBER: _ClassVar[int]
    LAT_SD_MS_FIELD_NUMBER: _ClassVar[int]
    SEQUENCE_FIELD_NUMBER: _ClassVar[int]
    SOURCE_PROBABILITY_FIELD_NUMBER: _ClassVar[int]
    anatomy: Anatomy
    anatomy_sequence: int
    is_patch: bool
    lat_ms: _containers.RepeatedScalarFieldContainer[float]
    lat_sd_ms: _containers.RepeatedScalarFieldContainer[float]
    sequence: int
    source_probability: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, lat_ms: _Optional[_Iterable[float]] = ..., lat_sd_ms: _Optional[_Iterable[float]] = ..., source_probability: _Optional[_Iterable[float]] = ..., sequence: _Optional[int] = ..., anatomy: _Optional[_Union[Anatomy, _Mapping]] = ..., is_patch: bool = ..., anatomy_sequence: _Optional[int] = ...) -> None: ...

class GetServerInfoRequest(_message.Message):
    __slots__ = []
    def __init__(self) -> None: ...

class GetServerInfoResponse(_message.Message):
    __slots__ = ["limits", "schema_version", "version"]
    class LimitsEntry(_message.Message):
        __slots__ = ["key", "value"]
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: int
        def __init__(self, key: _Optional[str] = ..., value: _Optional[int] = ...) -> None: ...
    LIMITS_FIELD_NUMBER: _ClassVar[int]
    SCHEMA_VERSION_FIELD_NUMBER: _ClassVar[int]
    VERSION_FIELD_NUMBER: _ClassVar[int]
    limits: _containers.ScalarMap[str, int]
    schema_version: int
    version: str
    def __init__(self, version: _Optional[str] = ..., schema_version: _Optional[int] = ..., limits: _Optional[_Mapping[str, int]] = ...) -> None: ...

class GetSessionRequest(_message.Message):
    __slots__ = ["session_id"]
    SESSION_ID_FIELD_NUMBER: _ClassVar[int]
    session_id: str
    def __init__(self, session_id: _Optional[str] = ...) -> None: ...

class GetSessionResponse(_message.Message):
    __slots__ = ["failed_lesions", "paces", "proposal", "session", "touch_count", "window", "zones"]
    FAILED_LESIONS_FIELD_NUMBER: _ClassVar[int]
    PACES_FIELD_NUMBER: _ClassVar[int]
    PROPOSAL_FIELD_NUMBER: _ClassVar[int]
    SESSION_FIELD_NUMBER: _ClassVar[int]
    TOUCH_COUNT_FIELD_NUMBER: _ClassVar[int]
    WINDOW_FIELD_NUMBER: _ClassVar[int]
    ZONES_FIELD_NUMBER: _ClassVar[int]
    failed_lesions: _containers.RepeatedCompositeFieldContainer[Lesion]
    paces: _containers.RepeatedCompositeFieldContainer[Pace]
    proposal: Proposal
    session: Session
    touch_count: int
    window: _containers.RepeatedCompositeFieldContainer[Touch]
    zones: _containers.RepeatedCompositeFieldContainer[Zone]
    def __init__(self, session: _Optional[_Union[Session, _Mapping]] = ..., window: _Optional[_Iterable[_Union[Touch, _Mapping]]] = ..., touch_count: _Optional[int] = ..., proposal: _Optional[_Union[Proposal, _Mapping]] = ..., zones: _Optional[_Iterable[_Union[Zone, _Mapping]]] = ..., paces: _Optional[_Iterable[_Union[Pace, _Mapping]]] = ..., failed_lesions: _Optional[_Iterable[_Union[Lesion, _Mapping]]] = ...) -> None: ...

class GuideRequest(_message.Message):
    __slots__ = ["anatomy", "avoid", "axes", "corrections", "cycle_length_ms", "ecg_onset_lat_ms", "failed_lesions", "forget_cycle_length", "forget_ecg_onset", "frame_moved", "paces", "reference_changed", "retracted_touch_ids", "sequence", "session_id", "touches", "withdrawn_lesion_ids", "withdrawn_pace_ids", "withdrawn_zone_ids"]
    ANATOMY_FIELD_NUMBER: _ClassVar[int]
    AVOID_FIELD_NUMBER: _ClassVar[int]
    AXES_FIELD_NUMBER: _ClassVar[int]
    CORRECTIONS_FIELD_NUMBER: _ClassVar[int]
    CYCLE_LENGTH_MS_FIELD_NUMBER: _ClassVar[int]
    ECG_ONSET_LAT_MS_FIELD_NUMBER: _ClassVar[int]
    FAILED_LESIONS_FIELD_NUMBER: _ClassVar[int]
    FORGET_CYCLE_LENGTH_FIELD_NUMBER: _ClassVar[int]
    FORGET_ECG_ONSET_FIELD_NUMBER: _ClassVar[int]
    FRAME_MOVED_FIELD_NUMBER: _ClassVar[int]
    PACES_FIELD_NUMBER: _ClassVar[int]
    REFERENCE_CHANGED_FIELD_NUMBER: _ClassVar[int]
    RETRACTED_TOUCH_IDS_FIELD_NUMBER: _ClassVar[int]
    SEQUENCE_FIELD_NUMBER: _ClassVar[int]
    SESSION_ID_FIELD_NUMBER: _ClassVar[int]
    TOUCHES_FIELD_NUMBER: _ClassVar[int]
    WITHDRAWN_LESION_IDS_FIELD_NUMBER: _ClassVar[int]
    WITHDRAWN_PACE_IDS_FIELD_NUMBER: _ClassVar[int]
    WITHDRAWN_ZONE_IDS_FIELD_NUMBER: _ClassVar[int]
    anatomy: Anatomy
    avoid: _containers.RepeatedCompositeFieldContainer[Zone]
    axes: PatientAxes
    corrections: _containers.RepeatedCompositeFieldContainer[Touch]
    cycle_length_ms: float
    ecg_onset_lat_ms: float
    failed_lesions: _containers.RepeatedCompositeFieldContainer[Lesion]
    forget_cycle_length: bool
    forget_ecg_onset: bool
    frame_moved: bool
    paces: _containers.RepeatedCompositeFieldContainer[Pace]
    reference_changed: bool
    retracted_touch_ids: _containers.RepeatedScalarFieldContainer[int]
    sequence: int
    session_id: str
    touches: _containers.RepeatedCompositeFieldContainer[Touch]
    withdrawn_lesion_ids: _containers.RepeatedScalarFieldContainer[int]
    withdrawn_pace_ids: _containers.RepeatedScalarFieldContainer[int]
    withdrawn_zone_ids: _containers.RepeatedScalarFieldContainer[int]
    def __init__(self, session_id: _Optional[str] = ..., sequence: _Optional[int] = ..., touches: _Optional[_Iterable[_Union[Touch, _Mapping]]] = ..., retracted_touch_ids: _Optional[_Iterable[int]] = ..., corrections: _Optional[_Iterable[_Union[Touch, _Mapping]]] = ..., anatomy: _Optional[_Union[Anatomy, _Mapping]] = ..., avoid: _Optional[_Iterable[_Union[Zone, _Mapping]]] = ..., withdrawn_zone_ids: _Optional[_Iterable[int]] = ..., ecg_onset_lat_ms: _Optional[float] = ..., cycle_length_ms: _Optional[float] = ..., forget_ecg_onset: bool = ..., forget_cycle_length: bool = ..., axes: _Optional[_Union[PatientAxes, _Mapping]] = ..., reference_changed: bool = ..., frame_moved: bool = ..., paces: _Optional[_Iterable[_Union[Pace, _Mapping]]] = ..., failed_lesions: _Optional[_Iterable[_Union[Lesion, _Mapping]]] = ..., withdrawn_pace_ids: _Optional[_Iterable[int]] = ..., withdrawn_lesion_ids: _Optional[_Iterable[int]] = ...) -> None: ...

class GuideResponse(_message.Message):
    __slots__ = ["lesion_ids", "pace_ids", "proposal", "rejection", "sequence", "touch_ids", "zone_ids"]
    LESION_IDS_FIELD_NUMBER: _ClassVar[int]
    PACE_IDS_FIELD_NUMBER: _ClassVar[int]
    PROPOSAL_FIELD_NUMBER: _ClassVar[int]
    REJECTION_FIELD_NUMBER: _ClassVar[int]
    SEQUENCE_FIELD_NUMBER: _ClassVar[int]
    TOUCH_IDS_FIELD_NUMBER: _ClassVar[int]
    ZONE_IDS_FIELD_NUMBER: _ClassVar[int]
    lesion_ids: _containers.RepeatedScalarFieldContainer[int]
    pace_ids: _containers.RepeatedScalarFieldContainer[int]
    proposal: Proposal
    rejection: Rejection
    sequence: int
    touch_ids: _containers.RepeatedScalarFieldContainer[int]
    zone_ids: _containers.RepeatedScalarFieldContainer[int]
    def __init__(self, sequence: _Optional[int] = ..., proposal: _Optional[_Union[Proposal, _Mapping]] = ..., rejection: _Optional[_Union[Rejection, _Mapping]] = ..., touch_ids: _Optional[_Iterable[int]] = ..., zone_ids: _Optional[_Iterable[int]] = ..., pace_ids: _Optional[_Iterable[int]] = ..., lesion_ids: _Optional[_Iterable[int]] = ...) -> None: ...

class Lesion(_message.Message):
    __slots__ = ["centre", "id", "label", "radius_mm"]
    CENTRE_FIELD_NUMBER: _ClassVar[int]
    ID_FIELD_NUMBER: _ClassVar[int]
    LABEL_FIELD_NUMBER: _ClassVar[int]
    RADIUS_MM_FIELD_NUMBER: _ClassVar[int]
    centre: Point
    id: int
    label: str
    radius_mm: float
    def __init__(self, centre: _Optional[_Union[Point, _Mapping]] = ..., radius_mm: _Optional[float] = ..., id: _Optional[int] = ..., label: _Optional[str] = ...) -> None: ...

class ListSessionsRequest(_message.Message):
    __slots__ = ["closed", "label", "page_size", "page_token"]
    CLOSED_FIELD_NUMBER: _ClassVar[int]
    LABEL_FIELD_NUMBER: _ClassVar[int]
    PAGE_SIZE_FIELD_NUMBER: _ClassVar[int]
    PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    closed: bool
    label: str
    page_size: int
    page_token: str
    def __init__(self, page_size: _Optional[int] = ..., page_token: _Optional[str] = ..., label: _Optional[str] = ..., closed: bool = ...) -> None: ...

class ListSessionsResponse(_message.Message):
    __slots__ = ["next_page_token", "sessions"]
    NEXT_PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    SESSIONS_FIELD_NUMBER: _ClassVar[int]
    next_page_token: str
    sessions: _containers.RepeatedCompositeFieldContainer[Session]
    def __init__(self, sessions: _Optional[_Iterable[_Union[Session, _Mapping]]] = ..., next_page_token: _Optional[str] = ...) -> None: ...

class ModelSummary(_message.Message):
    __slots__ = ["anisotropy_ratio", "catheter_electrodes", "catheter_radius_mm", "jitter_ms", "noise_ms", "speed_mm_per_ms", "touches_used"]
    ANISOTROPY_RATIO_FIELD_NUMBER: _ClassVar[int]
    CATHETER_ELECTRODES_FIELD_NUMBER: _ClassVar[int]
    CATHETER_RADIUS_MM_FIELD_NUMBER: _ClassVar[int]
    JITTER_MS_FIELD_NUMBER: _ClassVar[int]
    NOISE_MS_FIELD_NUMBER: _ClassVar[int]
    SPEED_MM_PER_MS_FIELD_NUMBER: _ClassVar[int]
    TOUCHES_USED_FIELD_NUMBER: _ClassVar[int]
    anisotropy_ratio: float
    catheter_electrodes: int
    catheter_radius_mm: float
    jitter_ms: float
    noise_ms: float
    speed_mm_per_ms: float
    touches_used: int
    def __init__(self, speed_mm_per_ms: _Optional[float] = ..., anisotropy_ratio: _Optional[float] = ..., noise_ms: _Optional[float] = ..., touches_used: _Optional[int] = ..., jitter_ms: _Optional[float] = ..., catheter_electrodes: _Optional[int] = ..., catheter_radius_mm: _Optional[float] = ...) -> None: ...

class Motion(_message.Message):
    __slots__ = ["pivot", "shift_mm", "turn_rad"]
    PIVOT_FIELD_NUMBER: _ClassVar[int]
    SHIFT_MM_FIELD_NUMBER: _ClassVar[int]
    TURN_RAD_FIELD_NUMBER: _ClassVar[int]
    pivot: Point
    shift_mm: Point
    turn_rad: Point
    def __init__(self, pivot: _Optional[_Union[Point, _Mapping]] = ..., turn_rad: _Optional[_Union[Point, _Mapping]] = ..., shift_mm: _Optional[_Union[Point, _Mapping]] = ...) -> None: ...

class MovedZone(_message.Message):
    __slots__ = ["centre", "doubt_mm", "zone_id"]
    CENTRE_FIELD_NUMBER: _ClassVar[int]
    DOUBT_MM_FIELD_NUMBER: _ClassVar[int]
    ZONE_ID_FIELD_NUMBER: _ClassVar[int]
    centre: Point
    doubt_mm: float
    zone_id: int
    def __init__(self, zone_id: _Optional[int] = ..., centre: _Optional[_Union[Point, _Mapping]] = ..., doubt_mm: _Optional[float] = ...) -> None: ...

class OtherFocus(_message.Message):
    __slots__ = ["beat_share", "place", "radius95_mm"]
    BEAT_SHARE_FIELD_NUMBER: _ClassVar[int]
    PLACE_FIELD_NUMBER: _ClassVar[int]
    RADIUS95_MM_FIELD_NUMBER: _ClassVar[int]
    beat_share: float
    place: Point
    radius95_mm: float
    def __init__(self, place: _Optional[_Union[Point, _Mapping]] = ..., radius95_mm: _Optional[float] = ..., beat_share: _Optional[float] = ...) -> None: ...

class Pace(_message.Message):
    __slots__ = ["id", "label", "match", "position"]
    ID_FIELD_NUMBER: _ClassVar[int]
    LABEL_FIELD_NUMBER: _ClassVar[int]
    MATCH_FIELD_NUMBER: _ClassVar[int]
    POSITION_FIELD_NUMBER: _ClassVar[int]
    id: int
    label: str
    match: float
    position: Point
    def __init__(self, position: _Optional[_Union[Point, _Mapping]] = ..., match: _Optional[float] = ..., id: _Optional[int] = ..., label: _Optional[str] = ...) -> None: ...

class PaceSummary(_message.Message):
    __slots__ = ["best_match", "distrusted_pace_ids", "fall_mm", "paces_used"]
    BEST_MATCH_FIELD_NUMBER: _ClassVar[int]
    DISTRUSTED_PACE_IDS_FIELD_NUMBER: _ClassVar[int]
    FALL_MM_FIELD_NUMBER: _ClassVar[int]
    PACES_USED_FIELD_NUMBER: _ClassVar[int]
    best_match: float
    distrusted_pace_ids: _containers.RepeatedScalarFieldContainer[int]
    fall_mm: float
    paces_used: int
    def __init__(self, best_match: _Optional[float] = ..., fall_mm: _Optional[float] = ..., paces_used: _Optional[int] = ..., distrusted_pace_ids: _Optional[_Iterable[int]] = ...) -> None: ...

class PatientAxes(_message.Message):
    __slots__ = ["anterior", "left", "superior"]
    ANTERIOR_FIELD_NUMBER: _ClassVar[int]
    LEFT_FIELD_NUMBER: _ClassVar[int]
    SUPERIOR_FIELD_NUMBER: _ClassVar[int]
    anterior: Point
    left: Point
    superior: Point
    def __init__(self, left: _Optional[_Union[Point, _Mapping]] = ..., superior: _Optional[_Union[Point, _Mapping]] = ..., anterior: _Optional[_Union[Point, _Mapping]] = ...) -> None: ...

class Point(_message.Message):
    __slots__ = ["x", "y", "z"]
    X_FIELD_NUMBER: _ClassVar[int]
    Y_FIELD_NUMBER: _ClassVar[int]
    Z_FIELD_NUMBER: _ClassVar[int]
    x: float
    y: float
    z: float
    def __init__(self, x: _Optional[float] = ..., y: _Optional[float] = ..., z: _Optional[float] = ...) -> None: ...

class Proposal(_message.Message):
    __slots__ = ["anatomy_fit", "beyond_anatomy", "breakthrough", "distrusted_touch_ids", "doubts", "finding", "frame_moves", "model", "moved_zones", "next_pace", "next_touch", "not_focal_cause", "other_focus", "pacing", "radius95_mm", "reason", "reference_changes", "solver", "source_estimate", "source_zone_ids", "status", "warnings"]
    ANATOMY_FIT_FIELD_NUMBER: _ClassVar[int]
    BEYOND_ANATOMY_FIELD_NUMBER: _ClassVar[int]
    BREAKTHROUGH_FIELD_NUMBER: _ClassVar[int]
    DISTRUSTED_TOUCH_IDS_FIELD_NUMBER: _ClassVar[int]
    DOUBTS_FIELD_NUMBER: _ClassVar[int]
    FINDING_FIELD_NUMBER: _ClassVar[int]
    FRAME_MOVES_FIELD_NUMBER: _ClassVar[int]
    MODEL_FIELD_NUMBER: _ClassVar[int]
    MOVED_ZONES_FIELD_NUMBER: _ClassVar[int]
    NEXT_PACE_FIELD_NUMBER: _ClassVar[int]
    NEXT_TOUCH_FIELD_NUMBER: _ClassVar[int]
    NOT_FOCAL_CAUSE_FIELD_NUMBER: _ClassVar[int]
    OTHER_FOCUS_FIELD_NUMBER: _ClassVar[int]
    PACING_FIELD_NUMBER: _ClassVar[int]
    RADIUS95_MM_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    REFERENCE_CHANGES_FIELD_NUMBER: _ClassVar[int]
    SOLVER_FIELD_NUMBER: _ClassVar[int]
    SOURCE_ESTIMATE_FIELD_NUMBER: _ClassVar[int]
    SOURCE_ZONE_IDS_FIELD_NUMBER: _ClassVar[int]
    STATUS_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    anatomy_fit: AnatomyFit
    beyond_anatomy: bool
    breakthrough: Breakthrough
    distrusted_touch_ids: _containers.RepeatedScalarFieldContainer[int]
    doubts: _containers.RepeatedCompositeFieldContainer[Doubt]
    finding: Finding
    frame_moves: _containers.RepeatedCompositeFieldContainer[FrameMove]
    model: ModelSummary
    moved_zones: _containers.RepeatedCompositeFieldContainer[MovedZone]
    next_pace: Point
    next_touch: Point
    not_focal_cause: NotFocalCause
    other_focus: OtherFocus
    pacing: PaceSummary
    radius95_mm: float
    reason: str
    reference_changes: _containers.RepeatedCompositeFieldContainer[ReferenceChange]
    solver: SolverSummary
    source_estimate: Point
    source_zone_ids: _containers.RepeatedScalarFieldContainer[int]
    status: SearchStatus
    warnings: _containers.RepeatedCompositeFieldContainer[Warning]
    def __init__(self, next_touch: _Optional[_Union[Point, _Mapping]] = ..., source_estimate: _Optional[_Union[Point, _Mapping]] = ..., radius95_mm: _Optional[float] = ..., status: _Optional[_Union[SearchStatus, str]] = ..., solver: _Optional[_Union[SolverSummary, _Mapping]] = ..., reason: _Optional[str] = ..., distrusted_touch_ids: _Optional[_Iterable[int]] = ..., model: _Optional[_Union[ModelSummary, _Mapping]] = ..., beyond_anatomy: bool = ..., not_focal_cause: _Optional[_Union[NotFocalCause, str]] = ..., breakthrough: _Optional[_Union[Breakthrough, _Mapping]] = ..., finding: _Optional[_Union[Finding, _Mapping]] = ..., other_focus: _Optional[_Union[OtherFocus, _Mapping]] = ..., doubts: _Optional[_Iterable[_Union[Doubt, _Mapping]]] = ..., warnings: _Optional[_Iterable[_Union[Warning, _Mapping]]] = ..., source_zone_ids: _Optional[_Iterable[int]] = ..., reference_changes: _Optional[_Iterable[_Union[ReferenceChange, _Mapping]]] = ..., frame_moves: _Optional[_Iterable[_Union[FrameMove, _Mapping]]] = ..., moved_zones: _Optional[_Iterable[_Union[MovedZone, _Mapping]]] = ..., anatomy_fit: _Optional[_Union[AnatomyFit, _Mapping]] = ..., next_pace: _Optional[_Union[Point, _Mapping]] = ..., pacing: _Optional[_Union[PaceSummary, _Mapping]] = ...) -> None: ...

class ReferenceChange(_message.Message):
    __slots__ = ["declared", "first_touch_id", "sd_ms", "shift_ms"]
    DECLARED_FIELD_NUMBER: _ClassVar[int]
    FIRST_TOUCH_ID_FIELD_NUMBER: _ClassVar[int]
    SD_MS_FIELD_NUMBER: _ClassVar[int]
    SHIFT_MS_FIELD_NUMBER: _ClassVar[int]
    declared: bool
    first_touch_id: int
    sd_ms: float
    shift_ms: float
    def __init__(self, first_touch_id: _Optional[int] = ..., declared: bool = ..., shift_ms: _Optional[float] = ..., sd_ms: _Optional[float] = ...) -> None: ...

class Rejection(_message.Message):
    __slots__ = ["code", "expected_sequence", "message"]
    CODE_FIELD_NUMBER: _ClassVar[int]
    EXPECTED_SEQUENCE_FIELD_NUMBER: _ClassVar[int]
    MESSAGE_FIELD_NUMBER: _ClassVar[int]
    code: RejectionCode
    expected_sequence: int
    message: str
    def __init__(self, message: _Optional[str] = ..., expected_sequence: _Optional[int] = ..., code: _Optional[_Union[RejectionCode, str]] = ...) -> None: ...

class Session(_message.Message):
    __slots__ = ["anatomy_sequence", "axes", "closed", "create_time", "damaged", "has_anatomy", "id", "label", "last_sequence", "lesion_count", "options", "pace_count", "status", "touch_count", "update_time"]
    ANATOMY_SEQUENCE_FIELD_NUMBER: _ClassVar[int]
    AXES_FIELD_NUMBER: _ClassVar[int]
    CLOSED_FIELD_NUMBER: _ClassVar[int]
    CREATE_TIME_FIELD_NUMBER: _ClassVar[int]
    DAMAGED_FIELD_NUMBER: _ClassVar[int]
    HAS_ANATOMY_FIELD_NUMBER: _ClassVar[int]
    ID_FIELD_NUMBER: _ClassVar[int]
    LABEL_FIELD_NUMBER: _ClassVar[int]
    LAST_SEQUENCE_FIELD_NUMBER: _ClassVar[int]
    LESION_COUNT_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    PACE_COUNT_FIELD_NUMBER: _ClassVar[int]
    STATUS_FIELD_NUMBER: _ClassVar[int]
    TOUCH_COUNT_FIELD_NUMBER: _ClassVar[int]
    UPDATE_TIME_FIELD_NUMBER: _ClassVar[int]
    anatomy_sequence: int
    axes: PatientAxes
    closed: bool
    create_time: _timestamp_pb2.Timestamp
    damaged: bool
    has_anatomy: bool
    id: str
    label: str
    last_sequence: int
    lesion_count: int
    options: SessionOptions
    pace_count: int
    status: SearchStatus
    touch_count: int
    update_time: _timestamp_pb2.Timestamp
    def __init__(self, id: _Optional[str] = ..., last_sequence: _Optional[int] = ..., options: _Optional[_Union[SessionOptions, _Mapping]] = ..., label: _Optional[str] = ..., create_time: _Optional[_Union[_timestamp_pb2.Timestamp, _Mapping]] = ..., update_time: _Optional[_Union[_timestamp_pb2.Timestamp, _Mapping]] = ..., closed: bool = ..., has_anatomy: bool = ..., touch_count: _Optional[int] = ..., status: _Optional[_Union[SearchStatus, str]] = ..., axes: _Optional[_Union[PatientAxes, _Mapping]] = ..., anatomy_sequence: _Optional[int] = ..., damaged: bool = ..., pace_count: _Optional[int] = ..., lesion_count: _Optional[int] = ...) -> None: ...

class SessionOptions(_message.Message):
    __slots__ = ["cycle_length_ms", "ecg_onset_lat_ms", "speed_mm_per_ms", "strategy", "trim_count", "window_size"]
    CYCLE_LENGTH_MS_FIELD_NUMBER: _ClassVar[int]
    ECG_ONSET_LAT_MS_FIELD_NUMBER: _ClassVar[int]
    SPEED_MM_PER_MS_FIELD_NUMBER: _ClassVar[int]
    STRATEGY_FIELD_NUMBER: _ClassVar[int]
    TRIM_COUNT_FIELD_NUMBER: _ClassVar[int]
    WINDOW_SIZE_FIELD_NUMBER: _ClassVar[int]
    cycle_length_ms: float
    ecg_onset_lat_ms: float
    speed_mm_per_ms: float
    strategy: Strategy
    trim_count: int
    window_size: int
    def __init__(self, strategy: _Optional[_Union[Strategy, str]] = ..., speed_mm_per_ms: _Optional[float] = ..., window_size: _Optional[int] = ..., trim_count: _Optional[int] = ..., ecg_onset_lat_ms: _Optional[float] = ..., cycle_length_ms: _Optional[float] = ...) -> None: ...

class SolverSummary(_message.Message):
    __slots__ = ["feasible_point", "guard_used", "iterations", "objective", "stop_reason", "trimmed_touch_ids"]
    FEASIBLE_POINT_FIELD_NUMBER: _ClassVar[int]
    GUARD_USED_FIELD_NUMBER: _ClassVar[int]
    ITERATIONS_FIELD_NUMBER: _ClassVar[int]
    OBJECTIVE_FIELD_NUMBER: _ClassVar[int]
    STOP_REASON_FIELD_NUMBER: _ClassVar[int]
    TRIMMED_TOUCH_IDS_FIELD_NUMBER: _ClassVar[int]
    feasible_point: Point
    guard_used: bool
    iterations: int
    objective: float
    stop_reason: StopReason
    trimmed_touch_ids: _containers.RepeatedScalarFieldContainer[int]
    def __init__(self, feasible_point: _Optional[_Union[Point, _Mapping]] = ..., iterations: _Optional[int] = ..., objective: _Optional[float] = ..., guard_used: bool = ..., stop_reason: _Optional[_Union[StopReason, str]] = ..., trimmed_touch_ids: _Optional[_Iterable[int]] = ...) -> None: ...

class Step(_message.Message):
    __slots__ = ["proposal", "request", "time"]
    PROPOSAL_FIELD_NUMBER: _ClassVar[int]
    REQUEST_FIELD_NUMBER: _ClassVar[int]
    TIME_FIELD_NUMBER: _ClassVar[int]
    proposal: Proposal
    request: GuideRequest
    time: _timestamp_pb2.Timestamp
    def __init__(self, request: _Optional[_Union[GuideRequest, _Mapping]] = ..., proposal: _Optional[_Union[Proposal, _Mapping]] = ..., time: _Optional[_Union[_timestamp_pb2.Timestamp, _Mapping]] = ...) -> None: ...

class Touch(_message.Message):
    __slots__ = ["acquire_time", "beat_number", "contact_force_g", "id", "in_contact", "label", "lat_ms", "lat_sd_ms", "morphology_match", "position"]
    ACQUIRE_TIME_FIELD_NUMBER: _ClassVar[int]
    BEAT_NUMBER_FIELD_NUMBER: _ClassVar[int]
    CONTACT_FORCE_G_FIELD_NUMBER: _ClassVar[int]
    ID_FIELD_NUMBER: _ClassVar[int]
    IN_CONTACT_FIELD_NUMBER: _ClassVar[int]
    LABEL_FIELD_NUMBER: _ClassVar[int]
    LAT_MS_FIELD_NUMBER: _ClassVar[int]
    LAT_SD_MS_FIELD_NUMBER: _ClassVar[int]
    MORPHOLOGY_MATCH_FIELD_NUMBER: _ClassVar[int]
    POSITION_FIELD_NUMBER: _ClassVar[int]
    acquire_time: _timestamp_pb2.Timestamp
    beat_number: int
    contact_force_g: float
    id: int
    in_contact: bool
    label: str
    lat_ms: float
    lat_sd_ms: float
    morphology_match: float
    position: Point
    def __init__(self, position: _Optional[_Union[Point, _Mapping]] = ..., lat_ms: _Optional[float] = ..., id: _Optional[int] = ..., label: _Optional[str] = ..., acquire_time: _Optional[_Union[_timestamp_pb2.Timestamp, _Mapping]] = ..., in_contact: bool = ..., contact_force_g: _Optional[float] = ..., morphology_match: _Optional[float] = ..., lat_sd_ms: _Optional[float] = ..., beat_number: _Optional[int] = ...) -> None: ...

class TrackCatheterRequest(_message.Message):
    __slots__ = ["position", "session_id"]
    POSITION_FIELD_NUMBER: _ClassVar[int]
    SESSION_ID_FIELD_NUMBER: _ClassVar[int]
    position: CatheterPosition
    session_id: str
    def __init__(self, session_id: _Optional[str] = ..., position: _Optional[_Union[CatheterPosition, _Mapping]] = ...) -> None: ...

class TrackCatheterResponse(_message.Message):
    __slots__ = []
    def __init__(self) -> None: ...

class Warning(_message.Message):
    __slots__ = ["code", "detail", "message"]
    CODE_FIELD_NUMBER: _ClassVar[int]
    DETAIL_FIELD_NUMBER: _ClassVar[int]
    MESSAGE_FIELD_NUMBER: _ClassVar[int]
    code: WarningCode
    detail: WarningDetail
    message: str
    def __init__(self, code: _Optional[_Union[WarningCode, str]] = ..., message: _Optional[str] = ..., detail: _Optional[_Union[WarningDetail, str]] = ...) -> None: ...

class WatchSessionRequest(_message.Message):
    __slots__ = ["after_sequence", "include_anatomy", "include_catheter", "recorded_only", "session_id"]
    AFTER_SEQUENCE_FIELD_NUMBER: _ClassVar[int]
    INCLUDE_ANATOMY_FIELD_NUMBER: _ClassVar[int]
    INCLUDE_CATHETER_FIELD_NUMBER: _ClassVar[int]
    RECORDED_ONLY_FIELD_NUMBER: _ClassVar[int]
    SESSION_ID_FIELD_NUMBER: _ClassVar[int]
    after_sequence: int
    include_anatomy: bool
    include_catheter: bool
    recorded_only: bool
    session_id: str
    def __init__(self, session_id: _Optional[str] = ..., after_sequence: _Optional[int] = ..., recorded_only: bool = ..., include_anatomy: bool = ..., include_catheter: bool = ...) -> None: ...

class WatchSessionResponse(_message.Message):
    __slots__ = ["anatomy", "catheter", "session", "step"]
    ANATOMY_FIELD_NUMBER: _ClassVar[int]
    CATHETER_FIELD_NUMBER: _ClassVar[int]
    SESSION_FIELD_NUMBER: _ClassVar[int]
    STEP_FIELD_NUMBER: _ClassVar[int]
    anatomy: Anatomy
    catheter: CatheterPosition
    session: Session
    step: Step
    def __init__(self, session: _Optional[_Union[Session, _Mapping]] = ..., anatomy: _Optional[_Union[Anatomy, _Mapping]] = ..., step: _Optional[_Union[Step, _Mapping]] = ..., catheter: _Optional[_Union[CatheterPosition, _Mapping]] = ...) -> None: ...

class Zone(_message.Message):
    __slots__ = ["centre", "id", "label", "radius_mm"]
    CENTRE_FIELD_NUMBER: _ClassVar[int]
    ID_FIELD_NUMBER: _ClassVar[int]
    LABEL_FIELD_NUMBER: _ClassVar[int]
    RADIUS_MM_FIELD_NUMBER: _ClassVar[int]
    centre: Point
    id: int
    label: str
    radius_mm: float
    def __init__(self, centre: _Optional[_Union[Point, _Mapping]] = ..., radius_mm: _Optional[float] = ..., label: _Optional[str] = ..., id: _Optional[int] = ...) -> None: ...

class Strategy(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []

class SearchStatus(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []

class StopReason(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []

class NotFocalCause(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []

class DoubtCause(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []

class WarningCode(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []

class WarningDetail(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []

class RejectionCode(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []
