// Which colour a time has, on the touches and on the wall alike.

import { Vector3 } from "three";

import { type Frame, MIN_POINTS, isCircuit, toVector } from "../data/history";
import { shellToLatest } from "../data/shell";
import { isSpike } from "../data/spikes";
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

/** Past this deviation the fit is a guess, here as in the CLI's picture, and its colour fades. */
export const SURE_SD_MS = 6;
/** By this one the wall is grey. */
export const GUESS_SD_MS = 16;

/** In a cycle, a touch may read this share of it before the fitted map starts, and not wrap. */
const CYCLE_LEAD = 0.1;
/** The scale starts with the fitted wave if the earliest touch reads this much before that, */
const SCATTER_MS = 3;
/** lies this near to the fitted wall, */
const ON_WALL_MM = 6;
/** and the search has a 95% radius under this. */
const SETTLED_RADIUS_MM = 20;

export interface Span {
  earlyMs: number;
  lateMs: number;
}

/** What the colours spread over: a span, so many ms from the wave's start, or unset for all. */
export type Range = Span | number | undefined;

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

function isOnWall({ position }: Touch, { anatomy }: FittedMap, frame: Frame): boolean {
  const toShell = shellToLatest(anatomy, frame)?.clone().invert();
  const place = toShell ? toVector(position).applyMatrix4(toShell) : position;
  const vertex = new Vector3();
  for (let i = 0; i < anatomy.verticesMm.length; i += 3) {
    if (vertex.fromArray(anatomy.verticesMm, i).distanceTo(place) < ON_WALL_MM) return true;
  }
  return false;
}

export class LatScale implements Span {
  /** Unset if there is no touch, if all are stale, and in a circuit, where none is first. */
  readonly earliest: Touch | undefined;
  /** The span of the whole map, of which the colours may take a part. */
  readonly whole: Span;
  readonly earlyMs: number;
  readonly lateMs: number;
  readonly narrowed: boolean;
  private readonly circuit: boolean;
  /** Set if times are known only up to whole cycles. */
  readonly cycle: { startMs: number; lengthMs: number } | undefined;

  /**
   * Spans the trusted touches but for spikes, since one false reading must not flatten the rest.
   * `map` is the fit that the wall shows, if any. Its start is steadier than any one reading.
   */
  constructor(
    frame: Frame,
    map: FittedMap | undefined,
    cycleLengthMs: number | undefined,
    range: Range,
    readonly palette: Palette,
  ) {
    const trusted = frame.touches.filter(({ id }) => !frame.doubts.has(id));
    const best = trusted.length > 0 ? trusted : frame.touches;
    const fresh = best.filter(({ id }) => !frame.stale.has(id));
    // Stale times still give the wall a fair span, until there are fresh ones enough.
    const spanning = fresh.length >= MIN_POINTS ? fresh : best;
    this.circuit = isCircuit(frame.proposal);
    const startMs = startOf(map);
    if (cycleLengthMs !== undefined && this.circuit) {
      const leastMs = spanning.reduce((least, { latMs }) => Math.min(least, latMs), Infinity);
      this.cycle = { startMs: leastMs, lengthMs: cycleLengthMs };
    } else if (cycleLengthMs !== undefined && startMs !== undefined) {
      this.cycle = { startMs: startMs - CYCLE_LEAD * cycleLengthMs, lengthMs: cycleLengthMs };
    }
    this.earliest = this.circuit ? undefined : this.endOf(fresh, 1);

    const [first, last] = [this.endOf(spanning, 1), this.endOf(spanning, -1)];
    let earlyMs = first ? this.timeOf(first) : 0;
    const lateMs = last ? this.timeOf(last) : 0;
    const radiusMm = frame.proposal?.radius95Mm ?? 0;
    const settled = radiusMm > 0 && radiusMm < SETTLED_RADIUS_MM;
    // Otherwise no part of the wall would be red.
    const fitStartsLater =
      startMs !== undefined && earlyMs + SCATTER_MS < startMs && startMs < lateMs;
    if (settled && fitStartsLater && first && map && isOnWall(first, map, frame)) earlyMs = startMs;
    this.whole = { earlyMs, lateMs: Math.max(lateMs, earlyMs + 1) };

    const fromMs = startMs ?? earlyMs;
    const span = typeof range === "number" ? { earlyMs: fromMs, lateMs: fromMs + range } : range;
    this.narrowed = span !== undefined;
    ({ earlyMs: this.earlyMs, lateMs: this.lateMs } = span ?? this.whole);
  }

  get isochroneMs(): number {
    return roundStep((this.lateMs - this.earlyMs) / (this.narrowed ? 6 : 14));
  }

  /** A touch's LAT, moved by whole cycles into the cycle on show. */
  timeOf({ latMs }: Touch): number {
    if (!this.cycle) return latMs;
    const { startMs, lengthMs } = this.cycle;
    return latMs - lengthMs * Math.floor((latMs - startMs) / lengthMs);
  }

  /** The earliest touch that is no spike, or with a `sign` of -1 the latest. */
  private endOf(touches: Touch[], sign: 1 | -1): Touch | undefined {
    const timeOf = (touch: Touch): number => sign * this.timeOf(touch);
    const sorted = [...touches].sort((a, b) => timeOf(a) - timeOf(b));
    // Where early meets late, true readings stand out too.
    return sorted.find((touch) => this.circuit || !isSpike(touch, sorted, timeOf));
  }
}
