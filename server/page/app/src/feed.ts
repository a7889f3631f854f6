import { type Anatomy, type State, fetchAnatomy, watchSession } from "./api";
import { History } from "./history";
import { type Trouble, keepTrying } from "./link";

/** The page's copy of one session, kept up to date until `stop`. */
export class Feed {
  history = new History();
  /** Unset until the whole record has arrived once. */
  state: State | undefined;
  anatomy: Anatomy | undefined;
  trouble: Trouble | undefined;
  /** Whether `history` ends with the server's latest advice. */
  current = false;
  readonly stop: () => void;
  private anatomyUnderWay = false;

  constructor(
    readonly sessionId: string,
    private readonly onChange: () => void,
  ) {
    this.stop = keepTrying(
      (signal, heard) => this.watch(signal, heard),
      (trouble) => {
        this.trouble = trouble;
        this.current = false;
        onChange();
      },
    );
  }

  /**
   * Each connection reads the record afresh, since the server may have come back from a backup.
   * The old copy stays on show until the new one is whole.
   */
  private async watch(signal: AbortSignal, heard: () => void): Promise<never> {
    const history = new History();
    for await (const event of watchSession(this.sessionId, signal)) {
      heard();
      if (event.name === "step") {
        history.append(event.data);
        continue;
      }
      const { session } = event.data;
      if (session.hasAnatomy && !this.anatomy && !this.anatomyUnderWay) void this.load(signal);
      this.current = history.length >= Number(session.lastSequence);
      if (this.current) {
        this.history = history;
        this.state = event.data;
        this.trouble = undefined;
      }
      this.onChange();
    }
    throw new Error("The server hung up");
  }

  /** Runs beside the stream, so that a large chamber holds up no advice. */
  private async load(signal: AbortSignal): Promise<void> {
    this.anatomyUnderWay = true;
    // After a failure, the next heartbeat tries again.
    this.anatomy = await fetchAnatomy(this.sessionId, signal).catch(() => undefined);
    this.anatomyUnderWay = false;
    this.onChange();
  }
}
