// Chooses which of the server's sessions to show, and says when the server cannot be reached.

import { listSessions } from "./data/api";
import { Feed } from "./data/feed";
import { type Trouble, keepTrying } from "./data/link";
import type { Screen } from "./screen";
import { byId, setText, setVisible } from "./ui/dom";
import { showStatus } from "./ui/panel";
import { SessionList } from "./ui/session_list";
import { bindSignIn } from "./ui/sign_in";
import { duration } from "./ui/words";

/** From here on the header says how old the advice is: the adapter may have stopped. */
const QUIET_SECONDS = 15;

function warningFor(trouble: Trouble, showsAdvice: boolean): string {
  const caveat = showsAdvice ? " Do not follow this advice." : "";
  switch (trouble.kind) {
    case "lost":
      return `Connection lost.${caveat} Reconnecting…`;
    case "needs token":
      return `The server needs a token.${caveat}`;
    case "not found":
      return "The server has no such session.";
    case "refused":
      return trouble.reason + caveat;
  }
}

function liveness(feed: Feed | undefined): string {
  if (!feed?.recording || !feed.current) return "";
  if (feed.recording.session.closed) return "Ended";
  return feed.idleSeconds < QUIET_SECONDS ? "Live" : `No touch for ${duration(feed.idleSeconds)}`;
}

export class LivePage {
  private readonly list = new SessionList();
  private readonly askForToken = bindSignIn(() => this.connect());
  private feed: Feed | undefined;
  private listTrouble: Trouble | undefined;
  private stopListing: (() => void) | undefined;

  constructor(private readonly screen: Screen) {}

  start(): void {
    addEventListener("hashchange", () => this.open(this.pinnedId() ?? this.list.newest?.id));
    this.connect();
  }

  private pinnedId(): string | undefined {
    return new URLSearchParams(location.hash.slice(1)).get("session") || undefined;
  }

  private connect(): void {
    this.stopListing?.();
    this.listTrouble = undefined;
    this.stopListing = keepTrying(
      async (signal) => {
        this.list.sessions = await listSessions(signal);
        this.listTrouble = undefined;
        this.moveToNewest();
        this.refresh();
      },
      (trouble) => {
        this.listTrouble = trouble;
        this.refresh();
      },
    );
    this.open(this.pinnedId() ?? this.feed?.sessionId);
  }

  /** Never leaves an open session: the newer one may be another room's. */
  private moveToNewest(): void {
    const { feed } = this;
    const newestId = this.list.newest?.id;
    if (this.pinnedId() !== undefined || newestId === feed?.sessionId) return;
    const doneWith = feed?.recording?.session.closed === true && this.screen.review.atEnd;
    if (!feed || doneWith || feed.trouble?.kind === "not found") this.open(newestId);
  }

  private open(sessionId: string | undefined): void {
    this.feed?.stop();
    this.feed =
      sessionId === undefined
        ? undefined
        : new Feed(
            sessionId,
            () => this.refresh(),
            (catheter) => this.screen.showCatheter(catheter),
          );
    this.refresh();
  }

  private refresh(): void {
    const { feed } = this;
    const recording = feed?.recording;
    const trouble = feed ? feed.trouble : this.listTrouble;
    if (trouble?.kind === "needs token") this.askForToken();
    setVisible("warning", trouble !== undefined);
    setText("warning", trouble ? warningFor(trouble, recording?.session.closed === false) : "");
    document.body.classList.toggle("stale", recording !== undefined && !feed?.current);

    setText("liveness", liveness(feed));
    byId("liveness", HTMLElement).classList.toggle("live", liveness(feed) === "Live");
    this.list.mark(feed?.sessionId);
    this.screen.show(recording);

    if (recording) return;
    if (trouble) showStatus("No session", "quiet", "");
    else if (feed) showStatus("Loading", "quiet", "");
    else showStatus("No session yet", "quiet", "The first one to start will appear here.");
  }
}
