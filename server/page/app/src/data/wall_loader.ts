// Fetches surfaces and fitted maps beside the stream of advice, so that they never hold it up.

import { Refusal, type WallAnswer, fetchMap, fetchSurface } from "./api";
import { type Frame, isFittable, latestMap } from "./history";
import type { Anatomy, FittedMap, Session, Wall } from "./types";

/** A fit costs the server time, so the page asks for one at a time, and rests in between. */
const REST_MS = 200;
const REST_AFTER_FAILURE_MS = 2000;
const KEPT_MAPS = 24;

export class WallLoader {
  /** Oldest request first. */
  private maps: FittedMap[] = [];
  private surface: { anatomySequence: string; anatomy: Anatomy } | undefined;
  private failure: string | undefined;
  private busy = false;

  /** `onChange` is called when it is worth asking again. All work ends with `signal`. */
  constructor(
    private readonly signal: AbortSignal,
    private readonly onChange: () => void,
  ) {}

  /** Returns the best that is at hand, and sends for better. */
  wallAt(session: Session, frame: Frame): Wall {
    const fittable = isFittable(frame);
    const map = fittable ? latestMap(this.maps, frame) : undefined;
    const lacksMap = fittable && map?.step !== frame.step;
    const lacksSurface = !map && session.hasAnatomy && !this.holdsSurfaceOf(session);
    if (!this.busy && !this.signal.aborted && (lacksMap || lacksSurface)) {
      void this.load(session, lacksMap ? frame.step : undefined);
    }
    const failure = lacksMap ? this.failure : undefined;
    return { anatomy: map?.anatomy ?? this.surface?.anatomy, map, failure };
  }

  private holdsSurfaceOf(session: Session): boolean {
    return this.surface?.anatomySequence === session.anatomySequence;
  }

  private async load(session: Session, step: number | undefined): Promise<void> {
    this.busy = true;
    this.failure = await (
      step === undefined ? this.loadSurface(session) : this.loadMap(session, step)
    )
      .then(() => undefined)
      .catch((error: unknown) => (error instanceof Refusal ? error.message : "No answer."));
    // A wall with no colours is better than none.
    if (this.failure !== undefined && session.hasAnatomy && !this.holdsSurfaceOf(session)) {
      await this.loadSurface(session).catch(() => undefined);
    }
    this.onChange();
    setTimeout(
      () => {
        this.busy = false;
        this.onChange();
      },
      this.failure === undefined ? REST_MS : REST_AFTER_FAILURE_MS,
    );
  }

  private async loadSurface(session: Session): Promise<void> {
    this.anatomyOf(await fetchSurface(session.id, this.signal));
  }

  private async loadMap(session: Session, step: number): Promise<void> {
    const held = this.holdsSurfaceOf(session) && step >= Number(session.anatomySequence);
    const answer = await fetchMap(session.id, step, !held, this.signal);
    const anatomy = this.anatomyOf(answer);
    if (anatomy)
      this.maps = [...this.maps.slice(1 - KEPT_MAPS), { step, anatomy, ...answer.values }];
    // Otherwise the map is for another surface than the one held, and the next try asks for it.
    else this.surface = undefined;
  }

  /** A surface that is held already stays the same object, so that it is not set up again. */
  private anatomyOf({ anatomySequence, anatomy }: WallAnswer): Anatomy | undefined {
    if (anatomy?.isPatch) return anatomy;
    if (this.surface?.anatomySequence === anatomySequence) return this.surface.anatomy;
    if (anatomy) this.surface = { anatomySequence, anatomy };
    return anatomy;
  }
}
