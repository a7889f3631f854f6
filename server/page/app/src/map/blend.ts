// Colours the wall from the touches alone, where the fit's one focus would mislead. Times are
// averaged as phases, so that early meets late in a line, and not in a band of every colour.

import { MathUtils, Vector3 } from "three";

import { type Frame, isCircuit } from "../data/history";
import type { Point } from "../data/types";
import type { LatScale } from "./lat_scale";

/** The wall is grey farther than this from any touch. */
export const BLEND_REACH_MM = 15;
/** Touches this close together have about the same weight, and are pooled if there are many. */
const POOL_MM = 2;
const MAX_POOLS = 600;
/** A circuit of unknown cycle is taken to close this share of the times' span after the last. */
const CLOSING_SHARE = 0.05;

/** One turn of phase, from its start. */
export interface Period {
  startMs: number;
  lengthMs: number;
}

/** Touches that lie together: the sums of their places, and of their phases as unit vectors. */
interface Pool {
  place: Vector3;
  cos: number;
  sin: number;
  count: number;
}

export interface Blend {
  period: Period;
  pools: Pool[];
}

function periodOf(frame: Frame, { whole: { earlyMs, lateMs }, cycle }: LatScale): Period {
  const spanMs = lateMs - earlyMs;
  // Without a circuit, the turn is so long that its ends never meet.
  const spareMs = isCircuit(frame.proposal) ? CLOSING_SHARE * spanMs : 4 * spanMs;
  const lengthMs = isCircuit(frame.proposal) && cycle ? cycle.lengthMs : spanMs + spareMs;
  return { startMs: earlyMs - (lengthMs - spanMs) / 2, lengthMs };
}

function pooled(phases: { position: Point; angle: number }[], cellMm: number): Pool[] {
  const pools = new Map<string, Pool>();
  for (const { position, angle } of phases) {
    const cell = new Vector3().copy(position).divideScalar(cellMm).floor().toArray().join();
    const pool = pools.get(cell) ?? { place: new Vector3(), cos: 0, sin: 0, count: 0 };
    pool.place.lerp(position, 1 / ++pool.count);
    pool.cos += Math.cos(angle);
    pool.sin += Math.sin(angle);
    pools.set(cell, pool);
  }
  return pools.size > MAX_POOLS ? pooled(phases, 1.3 * cellMm) : [...pools.values()];
}

export function blendOf(frame: Frame, scale: LatScale): Blend {
  const period = periodOf(frame, scale);
  const phases = frame.touches
    .filter(({ id }) => !frame.doubts.has(id) && !frame.stale.has(id))
    .map((touch) => ({
      position: touch.position,
      angle: (2 * Math.PI * (scale.timeOf(touch) - period.startMs)) / period.lengthMs,
    }));
  return { period, pools: pooled(phases, POOL_MM) };
}

/** The mean phase at a place, as a vector that is short where touches disagree, and greyness. */
export function blendAt(
  { pools }: Blend,
  place: Vector3,
): [cos: number, sin: number, grey: number] {
  let [cos, sin, total, leastMm2] = [0, 0, 1e-12, Infinity];
  for (const pool of pools) {
    const gapMm2 = pool.place.distanceToSquared(place);
    leastMm2 = Math.min(leastMm2, gapMm2);
    // Shepard's weights, which end at twice the reach.
    const taper = 1 - gapMm2 / (2 * BLEND_REACH_MM) ** 2;
    if (taper <= 0) continue;
    const weight = (taper / (gapMm2 + (2 * POOL_MM) ** 2)) ** 2;
    cos += weight * pool.cos;
    sin += weight * pool.sin;
    total += weight * pool.count;
  }
  const grey = MathUtils.smoothstep(Math.sqrt(leastMm2), BLEND_REACH_MM / 2, BLEND_REACH_MM);
  return [cos / total, sin / total, grey];
}

/** Midway between the nearest two touches of the turn's first and last quarters. */
export function seamOf({ pools }: Blend): Vector3 | undefined {
  const ends = pools.filter(({ cos }) => cos > 0);
  const late = ends.filter(({ sin }) => sin < 0);
  let [seam, leastMm]: [Vector3 | undefined, number] = [undefined, 2 * BLEND_REACH_MM];
  for (const { place } of ends.filter(({ sin }) => sin >= 0)) {
    for (const other of late) {
      const gapMm = place.distanceTo(other.place);
      if (gapMm < leastMm) [seam, leastMm] = [place.clone().lerp(other.place, 0.5), gapMm];
    }
  }
  return seam;
}
