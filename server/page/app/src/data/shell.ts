// Where a shell now lies. The server keeps it as it was sent, whatever has moved since.

import { Matrix4 } from "three";

import { toMatrix } from "./changes";
import type { Frame } from "./history";
import type { Anatomy } from "./types";

/** Under this chance of being the whole wall, a shell neither holds the source nor has a middle. */
export const WHOLE_SHELL_TRUST = 0.5;

export function isWholeShell(anatomy: Anatomy | undefined, { proposal }: Frame): boolean {
  return anatomy?.isPatch === false && (proposal?.anatomyFit?.trust ?? 1) >= WHOLE_SHELL_TRUST;
}

/** What brings it to this step's frame. Unset if it is from before a move of unknown size. */
export function shellToLatest(anatomy: Anatomy, frame: Frame): Matrix4 | undefined {
  if (anatomy.isPatch) return new Matrix4();
  // The proposal speaks only of the shell in force, and the one at hand may be another.
  const fit = frame.proposal?.anatomyFit;
  if (fit && anatomy.step === frame.anatomyStep) return toMatrix(fit.motion);
  const move = frame.changes.moveAfterStep(anatomy.step);
  return move ? move.measured?.toLatest : new Matrix4();
}
