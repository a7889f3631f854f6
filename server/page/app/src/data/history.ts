// A session's record, and what stood at any step of it.

import { Vector3 } from "three";

import { Beats } from "./beats";
import type { FittedMap, Point, Proposal, Step, Touch, Zone } from "./types";

/** With fewer, there is neither advice nor a map. */
export const MIN_TOUCHES = 3;

/** One step on the plot. */
export interface Progress {
  /** Retracted beats count too: each one cost time. */
  beatsTaken: number;
  earliestMs: number | undefined;
  radiusMm: number | undefined;
}

/** A session just after one step. */
export interface Frame {
  /** Its sequence number. */
  step: number;
  time: string | undefined;
  /** Standing touches, oldest first. */
  touches: Touch[];
  /** The cause by the id of each distrusted touch. It is empty where the record gives none. */
  doubts: Map<string, string>;
  /** The centre of each beat that has a standing touch, oldest first. */
  path: Vector3[];
  /** The standing touches of the last of those beats. */
  lastBeat: Touch[];
  beatOf: (touch: Touch) => number;
  zones: Zone[];
  proposal: Proposal | undefined;
  progress: Progress | undefined;
}

/** The latest of the maps that rest on nothing after `step`. */
export function latestMap(maps: FittedMap[], step: number): FittedMap | undefined {
  return maps.filter((map) => map.step <= step).sort((a, b) => b.step - a.step)[0];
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

function doubtsOf(proposal: Proposal | undefined): Map<string, string> {
  const causes = new Map(proposal?.doubts.map(({ touchId, cause }) => [touchId, cause]));
  return new Map(proposal?.distrustedTouchIds.map((id) => [id, causes.get(id) ?? ""]));
}

function standingZones(steps: Step[]): Zone[] {
  const withdrawn = new Set(steps.flatMap(({ request }) => request.withdrawnZoneIds));
  return steps.flatMap(({ request }) => request.avoid).filter(({ id }) => !withdrawn.has(id));
}

export class History {
  readonly progress: Progress[] = [];
  private readonly steps: Step[] = [];
  private readonly beats = new Beats();
  private readonly standing = new Map<string, Touch>();
  /** Every reading ever sent, earliest first, so that a long session needs no scan at each step. */
  private readonly readings: Touch[] = [];

  get length(): number {
    return this.steps.length;
  }

  /** It is more than `length` if the record has lost steps. */
  get lastSequence(): number {
    return Number(this.steps.at(-1)?.request.sequence ?? 0);
  }

  append(step: Step): void {
    const { request, proposal } = step;
    this.steps.push(step);
    this.beats.add(request.touches);
    apply(step, this.standing);
    for (const touch of [...request.corrections, ...request.touches]) this.insertReading(touch);

    const distrusted = new Set(proposal.distrustedTouchIds);
    const earliest = this.readings.find(
      (touch) => this.standing.get(touch.id) === touch && !distrusted.has(touch.id),
    );
    const focal = proposal.status !== "SEARCH_STATUS_NOT_FOCAL";
    this.progress.push({
      beatsTaken: this.beats.count,
      earliestMs: earliest?.latMs,
      radiusMm: focal && proposal.radius95Mm > 0 ? proposal.radius95Mm : undefined,
    });
  }

  frameAfter(stepCount: number): Frame {
    const steps = this.steps.slice(0, stepCount);
    const standing = new Map<string, Touch>();
    for (const step of steps) apply(step, standing);

    const touches = [...standing.values()];
    const beats = new Map<number, Touch[]>();
    for (const touch of touches) {
      const beat = this.beats.of(touch);
      if (!beats.has(beat)) beats.set(beat, []);
      beats.get(beat)?.push(touch);
    }
    const proposal = steps.at(-1)?.proposal;
    return {
      step: Number(steps.at(-1)?.request.sequence ?? 0),
      time: steps.at(-1)?.time,
      touches,
      doubts: doubtsOf(proposal),
      path: [...beats.values()].map(centreOf),
      lastBeat: [...beats.values()].at(-1) ?? [],
      beatOf: (touch) => this.beats.of(touch),
      zones: standingZones(steps),
      proposal,
      progress: this.progress[stepCount - 1],
    };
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
