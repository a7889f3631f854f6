// The scale of LATs. Its axis is the whole map's span, and two handles say where the colours lie.

import type { LatScale, Span } from "../map/lat_scale";
import { byId, html, setText } from "./dom";
import { signed } from "./words";

const TICK_COUNT = 5;
const HANDLE_STEPS = 200;
/** The handles stay this share of the axis apart, so that each can still be grasped. */
const LEAST_SHARE = 0.03;

export class ColourBar {
  private readonly early = byId("early-handle", HTMLInputElement);
  private readonly late = byId("late-handle", HTMLInputElement);
  private axis: Span = { earlyMs: 0, lateMs: 1 };
  private scale: LatScale | undefined;
  /** While a handle is held the axis stays, or it would slide under the pointer. */
  private held = false;

  constructor(onDrag: (span: Span) => void) {
    for (const handle of [this.early, this.late]) {
      handle.max = String(HANDLE_STEPS);
      handle.addEventListener("pointerdown", () => (this.held = true));
      handle.addEventListener("input", () => {
        if (this.scale) onDrag(this.draggedSpan(handle, this.scale));
      });
    }
    for (const release of ["pointerup", "pointercancel"]) {
      addEventListener(release, () => (this.held = false));
    }
  }

  show(scale: LatScale): void {
    const { palette, whole, earlyMs, lateMs, narrowed } = (this.scale = scale);
    if (!this.held) {
      this.axis = {
        earlyMs: Math.min(whole.earlyMs, earlyMs),
        lateMs: Math.max(whole.lateMs, lateMs),
      };
    }
    const stops = palette.map(
      (rgb, i) => `rgb(${rgb.join()}) ${100 * this.shareAt(i / (palette.length - 1))}%`,
    );
    byId("scale-bar", HTMLElement).style.background = `linear-gradient(to right, ${stops.join()})`;

    const stepMs = this.lengthMs / (TICK_COUNT - 1);
    const text = (ms: number): string => signed(ms, stepMs < 4 ? 1 : 0);
    const ticks = Array.from({ length: TICK_COUNT }, (_, i) =>
      text(this.axis.earlyMs + i * stepMs),
    );
    const earliestMs = scale.earliest ? scale.timeOf(scale.earliest) : Infinity;
    if (earliestMs < this.axis.earlyMs) ticks[0] = `≤${text(this.axis.earlyMs)}`;
    byId("scale-ticks", HTMLElement).replaceChildren(
      ...ticks.map((tick) => html("span", {}, tick)),
    );
    setText("scale-title", narrowed ? `LAT, ${text(earlyMs)} to ${text(lateMs)} ms` : "LAT, ms");
    for (const [end, handle] of [this.early, this.late].entries()) {
      handle.valueAsNumber = HANDLE_STEPS * this.shareAt(end);
      handle.ariaValueText = `${text(end === 0 ? earlyMs : lateMs)} ms`;
    }
  }

  /** Marks a share of the way through the colours. */
  showWave(share: number): void {
    byId("wave-cursor", HTMLElement).style.left = `${100 * this.shareAt(Math.min(share, 1))}%`;
  }

  private get lengthMs(): number {
    return this.axis.lateMs - this.axis.earlyMs;
  }

  /** From a share of the colours to a share of the axis. */
  private shareAt(share: number): number {
    const { earlyMs, lateMs } = this.scale ?? this.axis;
    return (earlyMs + share * (lateMs - earlyMs) - this.axis.earlyMs) / this.lengthMs;
  }

  private draggedSpan(handle: HTMLInputElement, { earlyMs, lateMs }: Span): Span {
    const ms = this.axis.earlyMs + (this.lengthMs * handle.valueAsNumber) / HANDLE_STEPS;
    const gapMs = LEAST_SHARE * this.lengthMs;
    return handle === this.early
      ? { earlyMs: Math.min(ms, lateMs - gapMs), lateMs }
      : { earlyMs, lateMs: Math.max(ms, earlyMs + gapMs) };
  }
}
