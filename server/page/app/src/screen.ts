// Keeps every part of the page in step with one session.

import { History } from "./data/history";
import { type MapPoint, bestPace, nameOf } from "./data/points";
import type { Recording } from "./data/recording";
import type { CatheterPosition } from "./data/types";
import { type Showing, showingOf } from "./map/showing";
import { Stage } from "./map/stage";
import { showZoneAlert } from "./ui/changes";
import { ColourBar } from "./ui/colour_bar";
import { Controls } from "./ui/controls";
import { byId, setText, setVisible } from "./ui/dom";
import { showLegend } from "./ui/legend";
import { showDistance, showFacts, showFigures, showVerdict } from "./ui/panel";
import { Plot } from "./ui/plot";
import { PointList } from "./ui/point_list";
import { lastReading, showLastReading, showPicked } from "./ui/readings";
import { Review } from "./ui/review";
import { Wave } from "./ui/wave";
import { dateAndTime, sessionName, shortId } from "./ui/words";

const NO_HISTORY = new History();
const MAP_CONTROLS = ["layer", "range", "wave", "display-menu"];

function makeStage(onPick: (point: MapPoint | undefined) => void): Stage | undefined {
  try {
    return new Stage(onPick);
  } catch {
    for (const id of ["first-view", "second-view", "legend", ...MAP_CONTROLS])
      setVisible(id, false);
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

/** The input, unless the heading already names it, and when the session started. */
function originOf({ session: { label, createTime }, input = "" }: Recording): string {
  const parts = [!label.includes(input) && input, createTime && dateAndTime(createTime)];
  return parts.filter(Boolean).join(" · ");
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
  private readonly stage = makeStage((point) => this.pick(point));
  private readonly list = new PointList((point) => this.pick(point));
  private readonly colourBar = new ColourBar((span) => this.controls.setSpan(span));
  private readonly plot = new Plot();
  private readonly wave = new Wave((share) => {
    this.colourBar.showWave(share ?? 0);
    this.stage?.showWave(share);
  });
  private recording: Recording | undefined;
  private catheter: CatheterPosition | undefined;
  private pickedName: string | undefined;
  private showing: Showing | undefined;
  /** What the screen was last drawn from. Most heartbeats change none of it. */
  private drawnFrom: unknown[] = [];

  constructor() {
    const onClick = (id: string, choose: (showing: Showing) => MapPoint | undefined): void =>
      byId(id, HTMLElement).addEventListener("click", () =>
        this.pick(this.showing && choose(this.showing)),
      );
    const beside = ({ points, picked }: Showing, offset: number): MapPoint | undefined =>
      points.at((points.findIndex((point) => point === picked) + offset) % points.length);

    onClick("last", lastReading);
    onClick("best-match", ({ frame }) => bestPace(frame.paces));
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
      this.controls.forgetSpan();
      this.pickedName = undefined;
    }
    this.recording = recording;
    setText("label", recording ? sessionName(recording.session) : "nexttouch");
    setText("session-id", recording ? shortId(recording.session) : "");
    setText("origin", recording ? originOf(recording) : "");
    setText("damage", recording ? damageOf(recording) : "");
    document.body.classList.toggle("outdated", recording !== undefined && lacksLastStep(recording));
    this.refresh();
  }

  showCatheter(catheter: CatheterPosition | undefined): void {
    this.catheter = this.recording?.session.closed ? undefined : catheter;
    if (this.showing) showDistance(this.showing.frame, this.showing.advice, this.catheter);
    this.stage?.showCatheter(this.catheter);
  }

  private pick(point: MapPoint | undefined): void {
    this.pickedName = point && nameOf(point);
    this.refresh();
  }

  private refresh(): void {
    const { recording, pickedName } = this;
    const { display } = this.controls;
    const history = recording?.history ?? NO_HISTORY;
    const ended = recording !== undefined && (recording.saved || recording.session.closed);
    const step = this.review.update(history.length, ended);
    const over = recording !== undefined && isOver(recording) && this.review.atEnd;

    const sameStep = [history, step, over].every((input, i) => input === this.drawnFrom[i]);
    const frame = (sameStep ? this.showing?.frame : undefined) ?? history.frameAfter(step);
    // Without a stage there is no use for a map, so the server is spared the fit.
    const wall = (this.stage && recording?.wallAt(frame)) ?? {};
    const inputs = [history, step, over, wall.anatomy, wall.map, wall.failure, display, pickedName];
    if (inputs.every((input, i) => input === this.drawnFrom[i])) return;
    this.drawnFrom = inputs;

    const showing = showingOf({ recording, frame, wall }, over, display, pickedName, this.showing);
    this.showing = showing;
    this.stage?.show(showing, display);

    setText("step-text", `Step ${frame.step} of ${history.lastSequence}`);
    showVerdict(showing, over);
    showZoneAlert(frame);
    showFacts(showing, this.stage?.surface);
    showFigures(showing);
    showDistance(frame, showing.advice, this.catheter);
    showLastReading(showing);
    showPicked(showing);
    const cyclic = recording?.session.options?.cycleLengthMs !== undefined;
    this.plot.show(history.progress, frame.progress, cyclic);
    this.list.show(showing);
    this.colourBar.show(showing.scale);
    showLegend(showing);
    if (this.stage) this.controls.offerLayers(showing.lacksTimes);
    this.controls.offerChambers(this.stage?.chamberNames ?? []);
    this.wave.setPlayable(
      showing.layer === "blend" || (showing.layer === "activation" && wall.map !== undefined),
    );
  }
}
