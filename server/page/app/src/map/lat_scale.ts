// Which colour a time has, on the touches and on the wall alike.

import { type Frame, MIN_TOUCHES } from "../data/history";
import type { FittedMap, Touch } from "../data/types";

type Rgb = readonly [number, number, number];
/** Evenly spaced sRGB colours, from early to late. */
export type Palette = readonly [Rgb, Rgb, Rgb, Rgb, Rgb, Rgb, Rgb];

/** The order that mapping systems use. */
export const RAINBOW: Palette = [
  [240, 40, 35],
  [255, 150, 25],
  [248, 226, 50],
  [60, 200, 95],
  [25, 195, 220],
  [55, 105, 245],
  [160, 65, 228],
];

/** Falls steadily in lightness, from yellow to blue, and never sets red against green. */
export const COLOUR_BLIND: Palette = [
  [255, 250, 150],
  [255, 210, 70],
  [235, 160, 55],
  [185, 135, 120],
  [95, 135, 200],
  [55, 100, 215],
  [50, 55, 190],
];

/** The wall fades from full colour to grey as the fit's deviation grows between these. */
export const SURE_SD_MS = 6;
export const GUESS_SD_MS = 16;

/** In a cycle, a touch may read this share of it before the fitted map starts, and not wrap. */
const CYCLE_LEAD = 0.1;

/** The least of 1, 2, 5, 10, 20... and their tenths that is not under `value`. */
export function roundStep(value: number): number {
  const decade = 10 ** Math.floor(Math.log10(value));
  return decade * ([1, 2, 5].find((step) => step * decade >= value) ?? 10);
}

/** When the fitted wave starts, of those places where the fit is no guess. */
function startOf(map: FittedMap | undefined): number | undefined {
  const startMs = map?.latMs.reduce(
    (least, latMs, i) => ((map.latSdMs[i] ?? 0) < GUESS_SD_MS ? Math.min(least, latMs) : least),
    Infinity,
  );
  return startMs === Infinity ? undefined : startMs;
}

export class LatScale {
  /** Unset if there is no touch, or all are stale. */
  readonly earliest: Touch | undefined;
  readonly earlyMs: number;
  readonly lateMs: number;
  readonly narrowed: boolean;
  private readonly cycle: { startMs: number; lengthMs: number } | undefined;

  /**
   * Spans the trusted touches, since one false reading must not flatten the rest. With `rangeMs`
   * it spans that much from the start of the fitted wave, which is steadier than any one reading.
   */
  constructor(
    frame: Frame,
    map: FittedMap | undefined,
    cycleLengthMs: number | undefined,
    rangeMs: number | undefined,
    readonly palette: Palette,
  ) {
    const startMs = startOf(map);
    if (cycleLengthMs !== undefined && startMs !== undefined) {
      this.cycle = { startMs: startMs - CYCLE_LEAD * cycleLengthMs, lengthMs: cycleLengthMs };
    }
    const trusted = frame.touches.filter(({ id }) => !frame.doubts.has(id));
    const best = trusted.length > 0 ? trusted : frame.touches;
    const fresh = best.filter(({ id }) => !frame.stale.has(id));
    this.earliest = this.earliestOf(fresh);
    // Stale times still give the wall a fair span, until there are fresh ones enough.
    const spanning = fresh.length >= MIN_TOUCHES ? fresh : best;
    const first = this.earliestOf(spanning);
    const earlyMs = first ? this.timeOf(first) : 0;
    const lateMs = spanning.reduce((most, touch) => Math.max(most, this.timeOf(touch)), earlyMs);

    this.narrowed = rangeMs !== undefined;
    this.earlyMs = this.narrowed ? (startMs ?? earlyMs) : earlyMs;
    this.lateMs = rangeMs === undefined ? Math.max(lateMs, earlyMs + 1) : this.earlyMs + rangeMs;
  }

  get isochroneMs(): number {
    return roundStep((this.lateMs - this.earlyMs) / (this.narrowed ? 6 : 14));
  }

  /** A touch's LAT, moved by whole cycles into the cycle of the fitted map. */
  timeOf({ latMs }: Touch): number {
    if (!this.cycle) return latMs;
    const { startMs, lengthMs } = this.cycle;
    return latMs - lengthMs * Math.floor((latMs - startMs) / lengthMs);
  }

  private earliestOf(touches: Touch[]): Touch | undefined {
    if (touches.length === 0) return undefined;
    return touches.reduce((a, b) => (this.timeOf(b) < this.timeOf(a) ? b : a));
  }
}
