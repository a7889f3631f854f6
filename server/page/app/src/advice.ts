import type { Vector3 } from "three";

import { type Frame, toVector } from "./history";

/** What the map and the panel both say of a frame. */
export interface Advice {
  /** The last touch, or the centre of the last beat if it had several electrodes. */
  catheter: Vector3 | undefined;
  target: Vector3 | undefined;
  /** In a straight line, from catheter to target. */
  distanceMm: number | undefined;
  source: Vector3 | undefined;
  radiusMm: number | undefined;
}

/** A search that is `over` has no next touch, and a map that is not focal has no source. */
export function adviceOf({ path, proposal, progress }: Frame, over: boolean): Advice {
  const focal = proposal?.status !== "SEARCH_STATUS_NOT_FOCAL";
  const catheter = path.at(-1);
  const target = !over && proposal?.nextTouch ? toVector(proposal.nextTouch) : undefined;
  return {
    catheter,
    target,
    distanceMm: catheter && target?.distanceTo(catheter),
    source: focal && proposal?.sourceEstimate ? toVector(proposal.sourceEstimate) : undefined,
    radiusMm: focal ? progress?.radiusMm : undefined,
  };
}
