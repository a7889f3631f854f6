import type { Vector3 } from "three";

import { type Frame, toVector } from "./history";
import type { CatheterPosition, Finding, Point } from "./types";

/** The next touch and the next pace are one mark if they lie this near. */
const SAME_TARGET_MM = 2;

/** What the map and the panel both say of a frame. All of it was given at the time. */
export interface Advice {
  /** Where to do again what was done last: to pace if `pacing`, and else to touch. */
  target: Vector3 | undefined;
  pacing: boolean;
  /** Whether the target lies off the shell on purpose. */
  beyondAnatomy: boolean;
  /** Where to do the other, in a search that has both. */
  otherTarget: Vector3 | undefined;
  /** The last touch or pace, or the centre of the last beat if it had several electrodes. */
  lastPlace: Vector3 | undefined;
  focal: boolean;
  located: boolean;
  /** Whether anything but the shape of the map says which wall the source is on. */
  checked: boolean;
  source: Vector3 | undefined;
  radiusMm: number | undefined;
  breakthrough: { place: Vector3; lookDirection: Vector3 } | undefined;
}

function isChecked({ ecgLeadMs, paceCount, lesionCount }: Finding): boolean {
  return ecgLeadMs !== undefined || paceCount > 0 || lesionCount > 0;
}

/** A search that is `over` has no target, and a map that is not focal has no source. */
export function adviceOf(frame: Frame, over: boolean): Advice {
  const { path, lastPace, proposal, progress } = frame;
  const focal = proposal?.status !== "SEARCH_STATUS_NOT_FOCAL";
  const breakthrough = proposal?.breakthrough;
  const offered = (place?: Point): Vector3 | undefined =>
    over ? undefined : place && toVector(place);
  const [touch, pace] = [offered(proposal?.nextTouch), offered(proposal?.nextPace)];
  const onlyTouch = proposal?.nextTouch !== undefined && !proposal.nextPace;
  const pacing = lastPace !== undefined && !onlyTouch;
  const [target, other] = pacing ? [pace, touch] : [touch, pace];
  const apart = touch && pace && touch.distanceTo(pace) > SAME_TARGET_MM;
  return {
    target,
    pacing,
    beyondAnatomy: target !== undefined && proposal?.beyondAnatomy === true && !(pacing && apart),
    otherTarget: apart && path.length > 0 ? other : undefined,
    lastPlace: lastPace ? toVector(lastPace.position) : path.at(-1),
    focal,
    located: proposal?.status === "SEARCH_STATUS_LOCATED",
    checked: proposal?.finding !== undefined && isChecked(proposal.finding),
    source: focal && proposal?.sourceEstimate ? toVector(proposal.sourceEstimate) : undefined,
    radiusMm: progress?.radiusMm,
    breakthrough: breakthrough && {
      place: toVector(breakthrough.place),
      lookDirection: toVector(breakthrough.lookDirection),
    },
  };
}

/** The way to the target: from the live catheter, or else from where it last touched. */
export function moveOf(
  { target, lastPlace }: Advice,
  catheter: CatheterPosition | undefined,
): { from: Vector3; to: Vector3; distanceMm: number } | undefined {
  const from = catheter ? toVector(catheter.tip) : lastPlace;
  return from && target && { from, to: target, distanceMm: from.distanceTo(target) };
}
