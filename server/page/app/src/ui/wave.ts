import { bindSwitch, byId } from "./dom";

const SWEEP_MS = 3000;
/** The wave runs a little past the end of the scale, so that its tail leaves the wall too. */
const END_SHARE = 1.15;

/** Plays the fitted wave over the span of the colour scale, again and again. */
export class Wave {
  private readonly button = byId("wave", HTMLButtonElement);
  private request: number | undefined;

  /** `onFrame` gets the wave's share of the scale, and nothing when it stops. */
  constructor(private readonly onFrame: (share: number | undefined) => void) {
    bindSwitch(this.button.id, false, (on) => (on ? this.play(performance.now()) : this.stop()));
  }

  setPlayable(playable: boolean): void {
    if (!playable && this.request !== undefined) this.button.click();
    this.button.disabled = !playable;
  }

  private play(startMs: number): void {
    this.request = requestAnimationFrame(() => {
      const share = END_SHARE * (((performance.now() - startMs) / SWEEP_MS) % 1);
      this.onFrame(share);
      this.play(startMs);
    });
  }

  private stop(): void {
    if (this.request === undefined) return;
    cancelAnimationFrame(this.request);
    this.request = undefined;
    this.onFrame(undefined);
  }
}
