import type { Touch } from "./types";

const SAME_BEAT_MS = 100;

/** Numbers beats 1, 2, 3... as they arrive, by the rules of Touch.acquire_time and beat_number. */
export class Beats {
  count = 0;
  private readonly ofTouch = new Map<string, number>();
  /** Each timed beat under its first time, in units of SAME_BEAT_MS: no two share a slot. */
  private readonly timed = new Map<number, { startMs: number; beat: number }>();

  /** Takes the new touches of one request. */
  add(touches: Touch[]): void {
    const numbered = new Map<number, number>();
    for (const { id, acquireTime, beatNumber } of touches) {
      if (acquireTime === undefined && !numbered.has(beatNumber)) {
        numbered.set(beatNumber, ++this.count);
      }
      const beat = acquireTime ? this.beatAt(Date.parse(acquireTime)) : numbered.get(beatNumber);
      this.ofTouch.set(id, beat ?? 0);
    }
  }

  of(touch: Touch): number {
    return this.ofTouch.get(touch.id) ?? 0;
  }

  private beatAt(timeMs: number): number {
    const slot = Math.floor(timeMs / SAME_BEAT_MS);
    for (const near of [slot - 1, slot, slot + 1]) {
      const known = this.timed.get(near);
      if (known && Math.abs(known.startMs - timeMs) <= SAME_BEAT_MS) return known.beat;
    }
    this.timed.set(slot, { startMs: timeMs, beat: ++this.count });
    return this.count;
  }
}
