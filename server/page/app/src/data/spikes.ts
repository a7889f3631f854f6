// A bad electrode that the search has not distrusted must still not be called the earliest.

import type { Touch } from "./types";

const NEIGHBOUR_MM = 8;
const LEAST_NEIGHBOURS = 3;
/** Noise, and then slow conduction, may part two true readings by this much. */
const NOISE_MS = 8;
const SLOW_MS_PER_MM = 1.5;

/**
 * Whether several touches lie round this one, and all are later than a wave from it would be.
 * `timeOf` is unset for a touch that does not count. With times negated, it finds a late spike.
 */
export function isSpike(
  touch: Touch,
  among: Touch[],
  timeOf: (touch: Touch) => number | undefined,
): boolean {
  const { x, y, z } = touch.position;
  const ownMs = timeOf(touch) ?? NaN;
  let neighbours = 0;
  for (const other of among) {
    const { position } = other;
    const gapMm = Math.sqrt((position.x - x) ** 2 + (position.y - y) ** 2 + (position.z - z) ** 2);
    const otherMs = gapMm < NEIGHBOUR_MM && other !== touch ? timeOf(other) : undefined;
    if (otherMs === undefined) continue;
    if (otherMs - ownMs < NOISE_MS + SLOW_MS_PER_MM * gapMm) return false;
    neighbours++;
  }
  return neighbours >= LEAST_NEIGHBOURS;
}
