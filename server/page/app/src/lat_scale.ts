import { byId, html, setVisible } from "./dom";
import type { Frame } from "./history";
import { signed } from "./words";

type Rgb = readonly [number, number, number];
/** Evenly spaced sRGB colours, from early to late. */
export type Palette = readonly Rgb[];

export const RAINBOW: Palette = [
  [255, 30, 20],
  [255, 225, 0],
  [30, 215, 60],
  [0, 215, 235],
  [45, 95, 255],
  [170, 50, 240],
];

/** Falls steadily in lightness, from yellow to blue, and never sets red against green. */
export const COLOUR_BLIND: Palette = [
  [255, 245, 110],
  [245, 175, 50],
  [170, 150, 140],
  [70, 125, 205],
  [50, 65, 200],
];

const TICK_COUNT = 5;

/** Colours for the span of a frame's trusted LATs: one false reading must not flatten the rest. */
export class LatScale {
  private earlyMs = Infinity;
  private lateMs = -Infinity;

  constructor(
    frame: Frame,
    private readonly palette: Palette,
  ) {
    const trusted = frame.touches.filter(({ id }) => !frame.distrustedIds.has(id));
    for (const { latMs } of trusted.length > 0 ? trusted : frame.touches) {
      this.earlyMs = Math.min(this.earlyMs, latMs);
      this.lateMs = Math.max(this.lateMs, latMs);
    }
    this.lateMs = Math.max(this.lateMs, this.earlyMs + 1);
  }

  /** sRGB, each part from 0 to 1. */
  colour(latMs: number): number[] {
    const share = Math.min(Math.max((latMs - this.earlyMs) / (this.lateMs - this.earlyMs), 0), 1);
    const place = share * (this.palette.length - 1);
    const [from, to] = [this.palette[Math.floor(place)], this.palette[Math.ceil(place)]];
    const mix = place % 1;
    return [0, 1, 2].map((i) => ((from?.[i] ?? 0) * (1 - mix) + (to?.[i] ?? 0) * mix) / 255);
  }

  showLegend(): void {
    const hasTouches = Number.isFinite(this.earlyMs);
    setVisible("scale", hasTouches);
    if (!hasTouches) return;

    const stops = this.palette.map((rgb) => `rgb(${rgb.join()})`);
    byId("scale-bar", HTMLElement).style.background = `linear-gradient(${stops.join()})`;
    const stepMs = (this.lateMs - this.earlyMs) / (TICK_COUNT - 1);
    const ticks = Array.from({ length: TICK_COUNT }, (_, i) =>
      html("span", {}, signed(this.earlyMs + i * stepMs, stepMs < 2 ? 1 : 0)),
    );
    byId("scale-ticks", HTMLElement).replaceChildren(...ticks);
  }
}
