import type { Touch } from "./types";

const SAME_BEAT_MS = 100;

/** Numbers beats 1, 2, 3... as they arrive, by the rule of Touch.acquire_time. */
export class Beats {
  count = 0;
  private readonly ofTouch = new Map<string, number>();
  /** Each timed beat under its first time, in units of SAME_BEAT_MS: no two share a slot. */
  private readonly timed = new Map<number, { startMs: number; beat: number }>();

  /** Takes the new touches of one request. */
  add(touches: Touch[]): void {
    let untimedBeat: number | undefined;
    for (const { id, acquireTime } of touches) {
      const timeMs = acquireTime === undefined ? undefined : Date.parse(acquireTime);
      const beat = timeMs === undefined ? (untimedBeat ??= ++this.count) : this.beatAt(timeMs);
      this.ofTouch.set(id, beat);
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
