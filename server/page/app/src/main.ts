// Chooses the session to show, and keeps every part of the page in step with it.

import { adviceOf } from "./advice";
import { type State, listSessions } from "./api";
import { bindSwitch, byId, setText, setVisible } from "./dom";
import { Feed } from "./feed";
import { History } from "./history";
import { COLOUR_BLIND, LatScale, RAINBOW } from "./lat_scale";
import { type Trouble, keepTrying } from "./link";
import { MapView } from "./map_view";
import { showFigures, showStatus, showVerdict } from "./panel";
import { showPlot } from "./plot";
import { Review } from "./review";
import { SessionList } from "./session_list";
import { bindSignIn } from "./sign_in";
import { duration, sessionName } from "./words";

const COLOUR_BLIND_KEY = "nexttouch.colour-blind";
/** From here on the header says how old the advice is: the adapter may have stopped. */
const QUIET_SECONDS = 15;
const NO_HISTORY = new History();

function makeMap(): MapView | undefined {
  try {
    return new MapView(byId("map", HTMLCanvasElement));
  } catch {
    setVisible("no-webgl", true);
    return undefined;
  }
}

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

function liveness({ session, idleSeconds }: State): string {
  if (session.closed) return "Ended";
  return idleSeconds < QUIET_SECONDS ? "Live" : `No touch for ${duration(idleSeconds)}`;
}

class Page {
  private readonly map = makeMap();
  private readonly list = new SessionList();
  private readonly review = new Review(() => this.refresh());
  private readonly askForToken = bindSignIn(() => this.connect());
  private palette = RAINBOW;
  private feed: Feed | undefined;
  private listTrouble: Trouble | undefined;
  private stopListing: (() => void) | undefined;
  /** What the map was last drawn from. Most heartbeats change none of it. */
  private drawnFrom: unknown[] = [];

  start(): void {
    bindSwitch("follow", true, (on) => this.map?.setFollowing(on));
    bindSwitch("colour-blind", localStorage.getItem(COLOUR_BLIND_KEY) === "true", (on) => {
      localStorage.setItem(COLOUR_BLIND_KEY, String(on));
      this.palette = on ? COLOUR_BLIND : RAINBOW;
      this.refresh();
    });
    addEventListener("hashchange", () => this.open(this.pinnedId() ?? this.list.sessions[0]?.id));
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
    const newestId = this.list.sessions[0]?.id;
    if (this.pinnedId() !== undefined || newestId === feed?.sessionId) return;
    const doneWith = feed?.state?.session.closed === true && this.review.atEnd;
    if (!feed || doneWith || feed.trouble?.kind === "not found") this.open(newestId);
  }

  private open(sessionId: string | undefined): void {
    this.feed?.stop();
    this.feed = sessionId === undefined ? undefined : new Feed(sessionId, () => this.refresh());
    this.review.reset();
    this.refresh();
  }

  private refresh(): void {
    const { feed } = this;
    const state = feed?.state;
    const trouble = feed ? feed.trouble : this.listTrouble;
    if (trouble?.kind === "needs token") this.askForToken();
    setVisible("warning", trouble !== undefined);
    setText("warning", trouble ? warningFor(trouble, state?.session.closed === false) : "");
    document.body.classList.toggle("stale", state !== undefined && !feed?.current);

    setText("label", state ? sessionName(state.session) : "nexttouch");
    setText("liveness", state && feed.current ? liveness(state) : "");
    this.list.mark(feed?.sessionId);
    this.showSession();

    if (state) return;
    if (trouble) showStatus("No session", "quiet", "");
    else if (feed) showStatus("Loading", "quiet", "");
    else showStatus("No session yet", "quiet", "The first one to start will appear here.");
  }

  private showSession(): void {
    const { feed } = this;
    const history = feed?.state ? feed.history : NO_HISTORY;
    const ended = feed?.state?.session.closed ?? false;
    const step = this.review.update(history.length, ended);
    const inputs = [history, step, ended, feed?.anatomy, this.palette];
    if (inputs.every((input, i) => input === this.drawnFrom[i])) return;
    this.drawnFrom = inputs;

    const over = ended && this.review.atEnd;
    const frame = history.frameAfter(step);
    const advice = adviceOf(frame, over);
    const scale = new LatScale(frame, this.palette);
    showVerdict(frame, over);
    showFigures(frame, advice);
    showPlot(history.progress, frame.progress);
    scale.showLegend();
    this.map?.show(frame, advice, scale, feed?.anatomy);
  }
}

new Page().start();
