// The parts of guidance.proto that the page reads, in protobuf's JSON form: a 64-bit integer is a
// string, and an enum is its name.

export interface Point {
  x: number;
  y: number;
  z: number;
}

export interface Touch {
  id: string;
  position: Point;
  latMs: number;
  label: string;
  acquireTime?: string;
  inContact?: boolean;
  contactForceG?: number;
  morphologyMatch?: number;
  latSdMs?: number;
  beatNumber: number;
  /** The page's own: the touch as it was sent, if this one has been brought up to date. */
  asRead?: Touch;
}

export interface Pace {
  id: string;
  position: Point;
  match: number;
  label: string;
}

export interface Lesion {
  id: string;
  centre: Point;
  radiusMm: number;
  label: string;
}

export interface Zone {
  id: string;
  centre: Point;
  radiusMm: number;
  label: string;
}

export interface PatientAxes {
  left: Point;
  superior: Point;
  anterior: Point;
}

export interface Session {
  id: string;
  label: string;
  options?: { cycleLengthMs?: number };
  lastSequence: string;
  createTime?: string;
  closed: boolean;
  hasAnatomy: boolean;
  anatomySequence: string;
  touchCount: string;
  paceCount: string;
  status: string;
  axes?: PatientAxes;
  damaged: boolean;
}

export interface Motion {
  pivot: Point;
  turnRad: Point;
  shiftMm: Point;
}

export interface AnatomyFit {
  trust: number;
  motion?: Motion;
  doubts: { centre: Point; radiusMm: number }[];
}

export interface Finding {
  ecgLeadMs?: number;
  onWallProbability: number;
  touchCount: number;
  paceCount: number;
  lesionCount: number;
}

export interface FrameMove {
  firstTouchId: string;
  firstPaceId: string;
  firstLesionId: string;
  declared: boolean;
  motion: Motion;
  doubtMm: number;
}

export interface Proposal {
  nextTouch?: Point;
  nextPace?: Point;
  sourceEstimate?: Point;
  radius95Mm: number;
  status: string;
  reason: string;
  distrustedTouchIds: string[];
  doubts: { touchId: string; cause: string }[];
  beyondAnatomy: boolean;
  notFocalCause: string;
  breakthrough?: { place: Point; lookDirection: Point };
  finding?: Finding;
  pacing?: { bestMatch: number; distrustedPaceIds: string[] };
  otherFocus?: { place: Point; radius95Mm: number; beatShare: number };
  warnings: { code: string; message: string; detail?: string }[];
  sourceZoneIds: string[];
  referenceChanges: { firstTouchId: string; declared: boolean; shiftMs: number; sdMs: number }[];
  frameMoves: FrameMove[];
  movedZones: { zoneId: string; centre: Point; doubtMm: number }[];
  anatomyFit?: AnatomyFit;
}

export interface Step {
  request: {
    sequence: string;
    touches: Touch[];
    retractedTouchIds: string[];
    corrections: Touch[];
    paces: Pace[];
    withdrawnPaceIds: string[];
    failedLesions: Lesion[];
    withdrawnLesionIds: string[];
    avoid: Zone[];
    withdrawnZoneIds: string[];
    referenceChanged: boolean;
    frameMoved: boolean;
    /** Set if it brought one. The mesh itself comes by another way. */
    anatomy?: object;
  };
  proposal: Proposal;
  time?: string;
}

export interface CatheterPosition {
  tip: Point;
  electrodes: Point[];
}

export interface Anatomy {
  /** The step that brought it, or 0 for the session's first. It is in that step's frame. */
  step: number;
  verticesMm: Float32Array;
  triangles: Uint32Array;
  chambers: { name: string; triangleCount: number }[];
  /** Whether it is only the patch of wall that the touches outline. */
  isPatch: boolean;
}

/** Worked out on request. It is no part of the record, and never the advice. */
export interface FittedMap {
  /** It rests on the touches that stood after this step. */
  step: number;
  anatomy: Anatomy;
  /** Empty, like `latSdMs`, if the map rests on paces alone. */
  latMs: Float32Array;
  latSdMs: Float32Array;
  sourceProbability: Float32Array;
}

/** What there is to draw of the wall at a step. The map is never that of a later step. */
export interface Wall {
  anatomy?: Anatomy;
  map?: FittedMap;
  /** Why there is no map, although there are touches or paces enough. */
  failure?: string;
}
