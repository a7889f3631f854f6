// A session's record, and what stood at any step of it.

import { Vector3 } from "three";

import type { Point, Proposal, Step, Touch } from "./api";

/** One step on the plot. */
export interface Progress {
  /** Retracted touches count too: each one cost time. */
  touchesTaken: number;
  earliestMs: number | undefined;
  radiusMm: number | undefined;
}

/** A session just after one step. */
export interface Frame {
  /** Standing touches, oldest first. */
  touches: Touch[];
  distrustedIds: Set<string>;
  /** The centre of each beat that has a standing touch, oldest first. */
  path: Vector3[];
  /** Standing touches in the last of those beats. */
  lastBeatSize: number;
  proposal: Proposal | undefined;
  progress: Progress | undefined;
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

export class History {
  readonly progress: Progress[] = [];
  private readonly steps: Step[] = [];
  private readonly standing = new Map<string, Touch>();
  /** Every reading ever sent, earliest first, so that a long session needs no scan at each step. */
  private readonly readings: Touch[] = [];

  get length(): number {
    return this.steps.length;
  }

  append(step: Step): void {
    const { request, proposal } = step;
    this.steps.push(step);
    apply(step, this.standing);
    for (const touch of [...request.corrections, ...request.touches]) this.insertReading(touch);

    const distrusted = new Set(proposal.distrustedTouchIds);
    const earliest = this.readings.find(
      (touch) => this.standing.get(touch.id) === touch && !distrusted.has(touch.id),
    );
    this.progress.push({
      touchesTaken: (this.progress.at(-1)?.touchesTaken ?? 0) + request.touches.length,
      earliestMs: earliest?.latMs,
      radiusMm: proposal.radius95Mm > 0 ? proposal.radius95Mm : undefined,
    });
  }

  frameAfter(stepCount: number): Frame {
    const steps = this.steps.slice(0, stepCount);
    const standing = new Map<string, Touch>();
    for (const step of steps) apply(step, standing);

    const beats = steps
      .map(({ request }) => request.touches.flatMap(({ id }) => standing.get(id) ?? []))
      .filter((beat) => beat.length > 0);
    const proposal = steps.at(-1)?.proposal;
    return {
      touches: [...standing.values()],
      distrustedIds: new Set(proposal?.distrustedTouchIds),
      path: beats.map(centreOf),
      lastBeatSize: beats.at(-1)?.length ?? 0,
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
