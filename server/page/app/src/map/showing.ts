// What the screen shows of a step: the record, the wall and the user's choices, put together.

import { MathUtils } from "three";

import { type Advice, adviceOf } from "../data/advice";
import { type Frame, isCircuit, isPaceMap } from "../data/history";
import { type MapPoint, nameOf } from "../data/points";
import type { Recording } from "../data/recording";
import type { Wall } from "../data/types";
import type { Display } from "../ui/controls";
import { type Blend, blendOf } from "./blend";
import { LatScale } from "./lat_scale";
import type { Layer } from "./wall_mesh";

/** A fitted map has a centre however little is known, so it pales over these 95% radii. */
const PALE_RADII_MM = [12, 36] as const;

export interface Showing {
  recording: Recording | undefined;
  frame: Frame;
  advice: Advice;
  wall: Wall;
  scale: LatScale;
  layer: Layer;
  /** Whether the wall has paces alone to go by. */
  lacksTimes: boolean;
  /** Set if the times do not come from one place, so that the fitted ones would mislead. */
  blend: Blend | undefined;
  /** From 0 for full colour to 1 for the palest. */
  pallor: number;
  /** Touches, paces and then lesions. */
  points: MapPoint[];
  picked: MapPoint | undefined;
}

export function showingOf(
  { recording, frame, wall }: Pick<Showing, "recording" | "frame" | "wall">,
  over: boolean,
  display: Display,
  pickedName: string | undefined,
  before: Showing | undefined,
): Showing {
  const advice = adviceOf(frame, over);
  const { proposal } = frame;
  const blended =
    isCircuit(proposal) || proposal?.notFocalCause === "NOT_FOCAL_CAUSE_SEVERAL_EARLY_SITES";
  const cycleMs = recording?.session.options?.cycleLengthMs;
  const fit = isCircuit(proposal) ? undefined : wall.map;
  const scale = new LatScale(frame, fit, cycleMs, display.range, display.palette);
  const timesLayer = blended ? "blend" : "activation";
  const chancesLayer = advice.focal ? "probability" : "none";
  const lacksTimes = isPaceMap(frame) || wall.map?.latMs.length === 0;
  // Painting a blend is slow, so one is kept while the user only picks and drags.
  const heldBlend = before?.frame === frame && before.wall.map === wall.map && before.blend;
  const points = [...frame.touches, ...frame.paces, ...frame.lesions];
  return {
    recording,
    frame,
    advice,
    wall,
    scale,
    layer: display.layer === "probability" || lacksTimes ? chancesLayer : timesLayer,
    lacksTimes,
    blend: blended ? heldBlend || blendOf(frame, scale) : undefined,
    pallor: MathUtils.smoothstep(advice.radiusMm ?? 0, ...PALE_RADII_MM),
    points,
    picked: points.find((point) => nameOf(point) === pickedName),
  };
}
