import { watchSession } from "./api";
import { History } from "./history";
import { type Trouble, keepTrying } from "./link";
import type { Recording } from "./recording";
import type { CatheterPosition } from "./types";
import { WallLoader } from "./wall_loader";

/** A catheter that has not been heard of for this long may be anywhere. */
const CATHETER_LIFE_MS = 1500;

/** The page's copy of one session, kept up to date until `stop`. */
export class Feed {
  /** Unset until the whole record has arrived once. */
  recording: Recording | undefined;
  idleSeconds = 0;
  trouble: Trouble | undefined;
  /** Whether `recording` ends with the server's latest advice. */
  current = false;
  private readonly stopWatching: () => void;
  private catheterTimer = 0;

  constructor(
    readonly sessionId: string,
    private readonly onChange: () => void,
    private readonly onCatheter: (catheter: CatheterPosition | undefined) => void,
  ) {
    this.stopWatching = keepTrying(
      (signal, heard) => this.watch(signal, heard),
      (trouble) => {
        this.trouble = trouble;
        this.current = false;
        onChange();
      },
    );
  }

  stop(): void {
    this.stopWatching();
    this.track(undefined);
  }

  /**
   * Each connection reads the record afresh, since the server may have come back from a backup.
   * The old copy stays on show until the new one is whole.
   */
  private async watch(signal: AbortSignal, heard: () => void): Promise<never> {
    const history = new History();
    const walls = new WallLoader(signal, this.onChange);
    for await (const event of watchSession(this.sessionId, signal)) {
      heard();
      if (event.name === "step") {
        history.append(event.data);
      } else if (event.name === "catheter") {
        this.track(event.data);
      } else {
        const { session, idleSeconds, lostSequences } = event.data;
        this.current = history.length + lostSequences.length >= Number(session.lastSequence);
        if (this.current) {
          const wallAt: Recording["wallAt"] = (frame) => walls.wallAt(session, frame);
          this.recording = { session, history, saved: false, wallAt };
          this.idleSeconds = idleSeconds;
          this.trouble = undefined;
        }
        this.onChange();
      }
    }
    throw new Error("The server hung up");
  }

  private track(catheter: CatheterPosition | undefined): void {
    clearTimeout(this.catheterTimer);
    if (catheter) this.catheterTimer = setTimeout(() => this.track(undefined), CATHETER_LIFE_MS);
    this.onCatheter(catheter);
  }
}
