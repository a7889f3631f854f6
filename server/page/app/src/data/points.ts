// Paces and failed lesions as they stood at a step, and what they have in common with touches.

import { Vector3 } from "three";

import type { Changes, Move } from "./changes";
import type { Lesion, Pace, Point, Step, Touch } from "./types";

interface Placed {
  /** In the latest frame, as far as that is known. */
  position: Point;
  asRead: { position: Point };
  /** Whether it is from before a move of unknown size. */
  stale: boolean;
}

export interface PlacedPace extends Pace, Placed {
  step: number;
  distrusted: boolean;
}

export interface PlacedLesion extends Omit<Lesion, "centre">, Placed {}

/** Whatever can be listed and picked. */
export type MapPoint = Touch | PlacedPace | PlacedLesion;

export function isTouch(point: MapPoint): point is Touch {
  return "latMs" in point;
}

export function isPace(point: MapPoint): point is PlacedPace {
  return "match" in point;
}

/** Such as "Pace 3". Each kind has ids of its own, so this is what tells points apart. */
export function nameOf(point: MapPoint): string {
  return `${isTouch(point) ? "Touch" : isPace(point) ? "Pace" : "Lesion"} ${point.id}`;
}

function placed(position: Point, move: Move | undefined): Placed {
  const toLatest = move?.measured?.toLatest;
  return {
    position: toLatest ? new Vector3().copy(position).applyMatrix4(toLatest) : position,
    asRead: { position },
    stale: move !== undefined && !toLatest,
  };
}

export function standingPaces(steps: Step[], changes: Changes): PlacedPace[] {
  const withdrawn = new Set(steps.flatMap(({ request }) => request.withdrawnPaceIds));
  const distrusted = new Set(steps.at(-1)?.proposal.pacing?.distrustedPaceIds);
  return steps.flatMap(({ request }) =>
    request.paces
      .filter(({ id }) => !withdrawn.has(id))
      .map((pace) => ({
        ...pace,
        ...placed(pace.position, changes.moveAfter(pace.id, "firstPaceId")),
        step: Number(request.sequence),
        distrusted: distrusted.has(pace.id),
      })),
  );
}

export function standingLesions(steps: Step[], changes: Changes): PlacedLesion[] {
  const withdrawn = new Set(steps.flatMap(({ request }) => request.withdrawnLesionIds));
  return steps
    .flatMap(({ request }) => request.failedLesions)
    .filter(({ id }) => !withdrawn.has(id))
    .map(({ centre, ...lesion }) => ({
      ...lesion,
      ...placed(centre, changes.moveAfter(lesion.id, "firstLesionId")),
    }));
}

/** Of those that are neither distrusted nor stale. */
export function bestPace(paces: PlacedPace[]): PlacedPace | undefined {
  return paces
    .filter(({ distrusted, stale }) => !distrusted && !stale)
    .sort((a, b) => b.match - a.match)[0];
}
