// A session's record, and what stood at any step of it.

import { Vector3 } from "three";

import { Beats } from "./beats";
import { ChangeLog, Changes } from "./changes";
import { type PlacedLesion, type PlacedPace, standingLesions, standingPaces } from "./points";
import { isSpike } from "./spikes";
import type { FittedMap, Point, Proposal, Step, Touch, Zone } from "./types";

/** With fewer touches, and fewer paces, there is neither advice nor a map. */
export const MIN_POINTS = 3;
/** Doubts that the touch brought with it. The rest come of fitting one focus. */
const SENT_DOUBTS = ["DOUBT_CAUSE_POOR_CONTACT", "DOUBT_CAUSE_POOR_MATCH"];

/** One step on the plot. */
export interface Progress {
  /** Paced and retracted beats count too: each one cost time. */
  beatsTaken: number;
  /** The earliest touch that is not distrusted, stale or a spike, as read. A circuit has none. */
  earliest: Touch | undefined;
  radiusMm: number | undefined;
  changes: Changes;
}

export interface PlacedZone extends Zone {
  predatesMove: boolean;
  /** How far off its centre may be since the move. Unset if it stayed where it was given. */
  doubtMm?: number;
}

/** A session just after one step, in the frame and against the reference of that step. */
export interface Frame {
  /** Its sequence number. */
  step: number;
  time: string | undefined;
  /** Standing touches, oldest first. */
  touches: Touch[];
  /** The cause by the id of each distrusted touch. It is empty where the record gives none. */
  doubts: Map<string, string>;
  /** By id, the touches from before a change of unknown size, and the kind of that change. */
  stale: Map<string, "move" | "slip">;
  changes: Changes;
  /** The step that brought the anatomy in force, or 0. */
  anatomyStep: number;
  /** The centre of each beat that has a standing touch, oldest first. */
  path: Vector3[];
  /** The standing touches of the last of those beats. */
  lastBeat: Touch[];
  beatOf: (touch: Touch) => number;
  /** Those that stand, oldest first. */
  paces: PlacedPace[];
  lesions: PlacedLesion[];
  /** The last of the paces, unless a touch has followed it. */
  lastPace: PlacedPace | undefined;
  zones: PlacedZone[];
  proposal: Proposal | undefined;
  progress: Progress | undefined;
}

/** The latest of the maps that rest on nothing after the step, nor predate its last change. */
export function latestMap(maps: FittedMap[], { step, changes }: Frame): FittedMap | undefined {
  const fitting = maps.filter((map) => changes.lastStep <= map.step && map.step <= step);
  return fitting.sort((a, b) => b.step - a.step)[0];
}

export function isFittable({ touches, paces }: Frame): boolean {
  return Math.max(touches.length, paces.length) >= MIN_POINTS;
}

/** Whether the search goes by paces, with too few times to colour a wall. */
export function isPaceMap({ touches, paces }: Frame): boolean {
  return touches.length < MIN_POINTS && paces.length > 0;
}

export function isCircuit(proposal: Proposal | undefined): boolean {
  return proposal?.notFocalCause === "NOT_FOCAL_CAUSE_CIRCUIT";
}

export function toVector({ x, y, z }: Point): Vector3 {
  return new Vector3(x, y, z);
}

function centreOf(beat: Touch[]): Vector3 {
  const sum = beat.reduce((total, touch) => total.add(touch.position), new Vector3());
  return sum.divideScalar(beat.length);
}

/** A corrected touch keeps its place in the map's order. */
function apply({ request }: Step, standing: Map<string, Touch>): void {
  for (const touch of [...request.corrections, ...request.touches]) standing.set(touch.id, touch);
  for (const id of request.retractedTouchIds) standing.delete(id);
}

/** A fit of one focus distrusts the very touches that prove a circuit, so there it has no say. */
function doubtsOf(proposal: Proposal | undefined): Map<string, string> {
  const causes = new Map(proposal?.doubts.map(({ touchId, cause }) => [touchId, cause]));
  const doubts = proposal?.distrustedTouchIds.map((id) => [id, causes.get(id) ?? ""] as const);
  return new Map(
    doubts?.filter(([, cause]) => !isCircuit(proposal) || SENT_DOUBTS.includes(cause)),
  );
}

function staleOf(touches: Touch[], changes: Changes): Frame["stale"] {
  const stale: Frame["stale"] = new Map();
  for (const touch of touches) {
    const kind = changes.staleBy(touch);
    if (kind) stale.set(touch.id, kind);
  }
  return stale;
}

function standingZones(steps: Step[], changes: Changes): PlacedZone[] {
  const withdrawn = new Set(steps.flatMap(({ request }) => request.withdrawnZoneIds));
  const moved = new Map(steps.at(-1)?.proposal.movedZones.map((zone) => [zone.zoneId, zone]));
  const placed = (zone: Zone, step: number): PlacedZone => {
    const now = moved.get(zone.id);
    if (now) return { ...zone, predatesMove: true, centre: now.centre, doubtMm: now.doubtMm };
    return { ...zone, predatesMove: changes.moveAfterStep(step) !== undefined };
  };
  return steps
    .flatMap(({ request }) => request.avoid.map((zone) => placed(zone, Number(request.sequence))))
    .filter(({ id }) => !withdrawn.has(id));
}

export class History {
  readonly progress: Progress[] = [];
  private readonly steps: Step[] = [];
  private readonly beats = new Beats();
  private readonly changeLog = new ChangeLog();
  private readonly standing = new Map<string, Touch>();
  /** Every reading ever sent, earliest first, so that a long session needs no scan at each step. */
  private readonly readings: Touch[] = [];
  private pacesTaken = 0;

  get length(): number {
    return this.steps.length;
  }

  /** It is more than `length` if the record has lost steps. */
  get lastSequence(): number {
    return Number(this.steps.at(-1)?.request.sequence ?? 0);
  }

  get lastChanges(): Changes {
    return this.progress.at(-1)?.changes ?? new Changes();
  }

  append(step: Step): void {
    const { request, proposal } = step;
    this.steps.push(step);
    const changes = this.changeLog.append(step, this.beats.count + this.pacesTaken);
    this.pacesTaken += request.paces.length;
    this.beats.add(request.touches);
    apply(step, this.standing);
    for (const touch of [...request.corrections, ...request.touches]) this.insertReading(touch);

    const focal = proposal.status !== "SEARCH_STATUS_NOT_FOCAL";
    this.progress.push({
      beatsTaken: this.beats.count + this.pacesTaken,
      earliest: isCircuit(proposal) ? undefined : this.earliestReading(proposal, changes),
      radiusMm: focal && proposal.radius95Mm > 0 ? proposal.radius95Mm : undefined,
      changes,
    });
  }

  frameAfter(stepCount: number): Frame {
    const steps = this.steps.slice(0, stepCount);
    const standing = new Map<string, Touch>();
    for (const step of steps) apply(step, standing);

    const progress = this.progress[stepCount - 1];
    const changes = progress?.changes ?? new Changes();
    const touches = [...standing.values()].map((touch) => changes.upToDate(touch));
    const beats = new Map<number, Touch[]>();
    for (const touch of touches) {
      const beat = this.beats.of(touch);
      if (!beats.has(beat)) beats.set(beat, []);
      beats.get(beat)?.push(touch);
    }
    const proposal = steps.at(-1)?.proposal;
    const paces = standingPaces(steps, changes);
    const lastTouchId = Number(touches.at(-1)?.id);
    const touched = steps.filter(({ request }) => Number(request.touches[0]?.id) <= lastTouchId);
    const lastTouchStep = Number(touched.at(-1)?.request.sequence ?? 0);
    return {
      step: Number(steps.at(-1)?.request.sequence ?? 0),
      time: steps.at(-1)?.time,
      touches,
      doubts: doubtsOf(proposal),
      stale: staleOf(touches, changes),
      changes,
      anatomyStep: Number(
        steps.filter(({ request }) => request.anatomy).at(-1)?.request.sequence ?? 0,
      ),
      path: [...beats.values()].map(centreOf),
      lastBeat: [...beats.values()].at(-1) ?? [],
      beatOf: (touch) => this.beats.of(touch),
      paces,
      lesions: standingLesions(steps, changes),
      lastPace: paces.filter(({ step }) => step > lastTouchStep).at(-1),
      zones: standingZones(steps, changes),
      proposal,
      progress,
    };
  }

  private earliestReading(proposal: Proposal, changes: Changes): Touch | undefined {
    const distrusted = new Set(proposal.distrustedTouchIds);
    const timeOf = (touch: Touch): number | undefined =>
      this.standing.get(touch.id) !== touch || distrusted.has(touch.id) || changes.staleBy(touch)
        ? undefined
        : changes.latMsOf(touch);
    const { leastShiftMs } = changes;
    let [earliest, earliestMs]: [Touch | undefined, number] = [undefined, Infinity];
    for (const touch of this.readings) {
      if (touch.latMs + leastShiftMs >= earliestMs) break;
      const latMs = timeOf(touch) ?? Infinity;
      if (latMs < earliestMs && !isSpike(touch, this.readings, timeOf)) {
        [earliest, earliestMs] = [touch, latMs];
      }
    }
    return earliest;
  }

  private insertReading(touch: Touch): void {
    let [low, high] = [0, this.readings.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if ((this.readings[middle]?.latMs ?? Infinity) <= touch.latMs) low = middle + 1;
      else high = middle;
    }
    this.readings.splice(low, 0, touch);
  }
}
