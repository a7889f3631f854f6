// Keeps every part of the page in step with one session.

import { adviceOf } from "./data/advice";
import { History } from "./data/history";
import type { Recording } from "./data/recording";
import type { CatheterPosition, Touch } from "./data/types";
import { LatScale } from "./map/lat_scale";
import { type Showing, Stage } from "./map/stage";
import { showZoneAlert } from "./ui/changes";
import { Controls } from "./ui/controls";
import { byId, setText, setVisible } from "./ui/dom";
import { showLegend } from "./ui/legend";
import { showDistance, showFacts, showFigures, showVerdict } from "./ui/panel";
import { Plot } from "./ui/plot";
import { lastReading, showLastReading, showPicked } from "./ui/readings";
import { Review } from "./ui/review";
import { Wave } from "./ui/wave";
import { sessionName, shortId } from "./ui/words";

const NO_HISTORY = new History();

function makeStage(onPick: (touch: Touch | undefined) => void): Stage | undefined {
  try {
    return new Stage(onPick);
  } catch {
    for (const id of ["first-view", "second-view", "toolbar", "legend"]) setVisible(id, false);
    setVisible("no-webgl", true);
    return undefined;
  }
}

/** A saved record ends with its last advice, which is the point of one that `suggest` wrote. */
function isOver({ session, saved }: Recording): boolean {
  return session.closed && (!saved || session.status === "SEARCH_STATUS_LOCATED");
}

function lacksLastStep({ session, history }: Recording): boolean {
  return history.lastSequence < Number(session.lastSequence);
}

function damageOf(recording: Recording): string {
  const { session, history } = recording;
  const lost = Math.max(Number(session.lastSequence), history.lastSequence) - history.length;
  if (lost === 0) return "";
  const caveat = lacksLastStep(recording) ? " This is not its last advice." : "";
  return `This record is damaged, and lacks ${lost === 1 ? "1 step" : `${lost} steps`}.${caveat}`;
}

export class Screen {
  readonly review = new Review(() => this.refresh());
  private readonly controls = new Controls(() => this.refresh());
  private readonly stage = makeStage((touch) => this.pick(touch));
  private readonly plot = new Plot();
  private readonly wave = new Wave((share) => this.stage?.showWave(share));
  private recording: Recording | undefined;
  private catheter: CatheterPosition | undefined;
  private pickedId: string | undefined;
  private showing: Showing | undefined;
  /** What the screen was last drawn from. Most heartbeats change none of it. */
  private drawnFrom: unknown[] = [];

  constructor() {
    const onClick = (id: string, choose: (showing: Showing) => Touch | undefined): void =>
      byId(id, HTMLElement).addEventListener("click", () =>
        this.pick(this.showing && choose(this.showing)),
      );
    const beside = ({ frame: { touches }, picked }: Showing, offset: number): Touch | undefined =>
      touches.at((touches.findIndex((touch) => touch === picked) + offset) % touches.length);

    onClick("last", ({ frame, scale }) => lastReading(frame, scale));
    onClick("earliest", ({ scale }) => scale.earliest);
    onClick("picked-back", (showing) => beside(showing, -1));
    onClick("picked-on", (showing) => beside(showing, 1));
    onClick("picked-close", () => undefined);
    onClick("distrusted-count", ({ frame, picked }) => {
      const distrusted = frame.touches.filter(({ id }) => frame.doubts.has(id));
      return distrusted[distrusted.findIndex((touch) => touch === picked) + 1] ?? distrusted[0];
    });
    addEventListener("keydown", ({ key }) => {
      if (key === "Escape") this.pick(undefined);
    });
  }

  show(recording: Recording | undefined): void {
    if (recording?.session.id !== this.recording?.session.id) {
      this.review.reset();
      this.pickedId = undefined;
    }
    this.recording = recording;
    setText("label", recording ? sessionName(recording.session) : "nexttouch");
    setText("session-id", recording ? shortId(recording.session) : "");
    setText("damage", recording ? damageOf(recording) : "");
    document.body.classList.toggle("outdated", recording !== undefined && lacksLastStep(recording));
    this.refresh();
  }

  showCatheter(catheter: CatheterPosition | undefined): void {
    this.catheter = this.recording?.session.closed ? undefined : catheter;
    if (this.showing) showDistance(this.showing.frame, this.showing.advice, this.catheter);
    this.stage?.showCatheter(this.catheter);
  }

  private pick(touch: Touch | undefined): void {
    this.pickedId = touch?.id;
    this.refresh();
  }

  private refresh(): void {
    const { recording, pickedId } = this;
    const { display } = this.controls;
    const history = recording?.history ?? NO_HISTORY;
    const ended = recording !== undefined && (recording.saved || recording.session.closed);
    const step = this.review.update(history.length, ended);
    const over = recording !== undefined && isOver(recording) && this.review.atEnd;

    const sameStep = [history, step, over].every((input, i) => input === this.drawnFrom[i]);
    const frame = (sameStep ? this.showing?.frame : undefined) ?? history.frameAfter(step);
    // Without a stage there is no use for a map, so the server is spared the fit.
    const wall = (this.stage && recording?.wallAt(frame)) ?? {};
    const inputs = [history, step, over, wall.anatomy, wall.map, wall.failure, display, pickedId];
    if (inputs.every((input, i) => input === this.drawnFrom[i])) return;
    this.drawnFrom = inputs;

    const advice = adviceOf(frame, over);
    const cycleMs = recording?.session.options?.cycleLengthMs;
    const scale = new LatScale(frame, wall.map, cycleMs, display.rangeMs, display.palette);
    const layer = display.layer === "probability" && !advice.focal ? "none" : display.layer;
    const picked = frame.touches.find(({ id }) => id === pickedId);
    this.showing = { recording, frame, advice, wall, scale, layer, picked };

    setText("step-text", `Step ${frame.step} of ${history.lastSequence}`);
    showVerdict(frame, over);
    showZoneAlert(frame);
    showFacts(frame, advice, recording?.session.axes);
    showFigures(frame, advice, scale.earliest);
    showDistance(frame, advice, this.catheter);
    showLastReading(frame, scale);
    showPicked(picked, frame);
    this.plot.show(history.progress, frame.progress, cycleMs !== undefined);
    showLegend(this.showing);
    this.stage?.show(this.showing, display);
    this.controls.offerChambers(this.stage?.chamberNames ?? []);
    this.wave.setPlayable(layer === "activation" && wall.map !== undefined);
  }
}
