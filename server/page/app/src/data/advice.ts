import type { Vector3 } from "three";

import { type Frame, toVector } from "./history";
import type { CatheterPosition } from "./types";

/** What the map and the panel both say of a frame. All of it was given at the time. */
export interface Advice {
  target: Vector3 | undefined;
  /** The last touch, or the centre of the last beat if it had several electrodes. */
  lastPlace: Vector3 | undefined;
  focal: boolean;
  located: boolean;
  source: Vector3 | undefined;
  radiusMm: number | undefined;
  breakthrough: { place: Vector3; lookDirection: Vector3 } | undefined;
}

/** A search that is `over` has no next touch, and a map that is not focal has no source. */
export function adviceOf({ path, proposal, progress }: Frame, over: boolean): Advice {
  const focal = proposal?.status !== "SEARCH_STATUS_NOT_FOCAL";
  const breakthrough = proposal?.breakthrough;
  return {
    target: !over && proposal?.nextTouch ? toVector(proposal.nextTouch) : undefined,
    lastPlace: path.at(-1),
    focal,
    located: proposal?.status === "SEARCH_STATUS_LOCATED",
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
