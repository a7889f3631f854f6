// Where each kind of view looks from.

import { MathUtils, Vector3 } from "three";

import { bestPace } from "../data/points";
import type { Cut } from "./paint";
import type { Scenery } from "./scenery";
import { type Chamber, footOf } from "./surface";
import { type Pose, turned } from "./viewpoint";

/** The view stays put while the point is this near to facing it; every turn costs bearings. */
const TOLERATED_ANGLE = MathUtils.degToRad(55);
const CLOSE_UP_TOLERATED_ANGLE = MathUtils.degToRad(15);
/** How far the view may lean from facing the point, to show the move to it from the side. */
const MAX_LEAN = MathUtils.degToRad(40);
/** A move that would look this much shorter than it is calls for a turn. */
const MAX_FORESHORTENING_MM = 6;
const CLOSE_UP_RADIUS_MM = { least: 14, most: 28 };
/** A close-up is at least this many times as large as the overview. */
const LEAST_ENLARGEMENT = 1.3;
/** The length of the arrow that points from a breakthrough towards its source. */
export const LOOK_ARROW_MM = 22;

function fromFront(towardsLeftDegrees: number): Vector3 {
  const angle = MathUtils.degToRad(towardsLeftDegrees);
  return new Vector3(Math.sin(angle), 0, Math.cos(angle));
}

/**
 * Fixed views, by their names with and without the patient's axes. The directions are upright, and
 * those from above and below lean a hair forward, which settles what is up on the screen.
 */
export const FIXED_VIEWS: { patient: string; plain?: string; direction: Vector3 }[] = [
  { patient: "AP", plain: "From +z", direction: fromFront(0) },
  { patient: "PA", plain: "From −z", direction: fromFront(180) },
  { patient: "LAO", direction: fromFront(45) },
  { patient: "RAO", direction: fromFront(-30) },
  { patient: "Left lateral", plain: "From +x", direction: fromFront(90) },
  { patient: "Right lateral", plain: "From −x", direction: fromFront(-90) },
  { patient: "Superior", plain: "From +y", direction: new Vector3(0, 1, 1e-3).normalize() },
  { patient: "Inferior", plain: "From −y", direction: new Vector3(0, -1, 1e-3).normalize() },
];

/** Directions that show a point and a move to it well, best first. The present one may lead. */
function goodDirections(move: Vector3, outward: Vector3, now: Vector3 | undefined): Vector3[] {
  const across = outward.clone().projectOnPlane(move);
  // With a move straight outward, any side is as good as another.
  if (across.length() < 1e-3) across.crossVectors(move, new Vector3(0.1, 1, 0));
  across.normalize();
  const leaning = turned(outward, across, Math.min(MAX_LEAN / outward.angleTo(across), 1));

  const stay =
    now &&
    now.angleTo(outward) < TOLERATED_ANGLE &&
    move.length() - move.clone().projectOnPlane(now).length() < MAX_FORESHORTENING_MM;
  // A fold or a vein can hide a point even from straight outside.
  const aslant = [-1, 1]
    .flatMap((sign) => [0, 1, 2].map((axis) => new Vector3().setComponent(axis, sign)))
    .sort((a, b) => b.dot(outward) - a.dot(outward));
  return [...(stay ? [now] : []), leaning, outward, ...aslant];
}

/** The whole map, with the target in sight. With `afresh`, the present direction has no claim. */
export function followingPose(scenery: Scenery, now: Vector3, zoom: number, afresh: boolean): Pose {
  const { advice, bounds, surface, chambers } = scenery;
  const { target, breakthrough, lastPlace } = advice;
  const pose = { centre: bounds.center.clone(), radiusMm: bounds.radius, direction: now };
  const point = target ?? advice.source ?? breakthrough?.place ?? scenery.seam ?? lastPlace;
  if (!point) return pose;

  const move = target
    ? target.clone().sub(lastPlace ?? target)
    : (breakthrough?.lookDirection.clone().multiplyScalar(LOOK_ARROW_MM) ?? new Vector3());
  const foot = footOf(point, chambers);
  // With no wall to hide the point, there is no side to face it from.
  const outward = surface && foot ? surface.outwardAt(foot) : now;
  const directions = goodDirections(move, outward, afresh ? undefined : now);
  // A septum is hidden from every side. It is then faced through the other chamber.
  pose.direction = directions.find((way) => !surface?.hides(point, way, chambers)) ?? outward;
  // Leaves the point no further from the middle of the screen than it is without zoom.
  pose.centre.lerp(point, Math.max(0, 1 - 1 / zoom));
  return pose;
}

export interface CloseUp {
  pose: Pose;
  /** The chamber of the finding, and what to cut away over it. Unset where there is no wall. */
  wall?: { chamber: Chamber; cut: Cut };
}

/**
 * Faces the finding squarely, or the best point while there is none. `sizeShare` is the size of
 * this view over that of the largest.
 */
export function closeUp(
  scenery: Scenery,
  now: Vector3,
  afresh: boolean,
  sizeShare: number,
): CloseUp {
  const { advice, scale, frame, seam, surface, bounds } = scenery;
  const best = scale.earliest ?? bestPace(frame.paces) ?? frame.touches.at(-1);
  const point = advice.source ?? advice.breakthrough?.place ?? seam ?? best?.position;
  if (!point) return { pose: { centre: bounds.center, direction: now, radiusMm: bounds.radius } };

  const { least, most } = CLOSE_UP_RADIUS_MM;
  const radiusMm = Math.min(
    MathUtils.clamp(1.5 * (advice.radiusMm ?? least), least, most),
    (sizeShare * bounds.radius) / LEAST_ENLARGEMENT,
  );
  const pose = { centre: new Vector3().copy(point), direction: now, radiusMm };
  const foot = surface && footOf(point, surface.chambers);
  if (!foot) return { pose };

  const outward = surface.outwardAt(foot);
  if (afresh || now.angleTo(outward) > CLOSE_UP_TOLERATED_ANGLE) pose.direction = outward;
  return { pose, wall: { chamber: foot.chamber, cut: { place: foot.place, outward } } };
}
