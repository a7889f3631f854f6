// Marks, their labels and the catheter: drawn flat over the map in thin lines, so that the wall
// cannot cover them and they cover little of it. Lengths here are in rem.

import { Box2, Vector2 } from "three";

import { moveOf } from "../data/advice";
import type { CatheterPosition, Point } from "../data/types";
import { html, pixelsPerRem, setAttributes, svg, within } from "../ui/dom";
import { millimetres } from "../ui/words";
import { type Disc, LabelLayout } from "./label_layout";
import { type Mark, type MarkKind, isRegion, reachMm, regionsOf } from "./marks";
import { drawNumbers } from "./numbers";
import type { Scenery } from "./scenery";
import type { Viewpoint } from "./viewpoint";

const circle = (r: number): string => `M${r} 0A${r} ${r} 0 0 0 ${-r} 0A${r} ${r} 0 0 0 ${r} 0`;
const square = (r: number): string => `M${-r} ${-r}H${r}V${r}H${-r}Z`;
const crosshair = (from: number, to: number): string =>
  `M0 ${-from}V${-to}M0 ${from}V${to}M${-from} 0H${-to}M${from} 0H${to}`;

/** Each mark's outline, that of one to pace, and how far they reach. */
const GLYPHS: Record<MarkKind, { path: string; paced?: string; radius: number }> = {
  target: {
    path: circle(1) + crosshair(0.7, 1.6),
    paced: square(0.9) + crosshair(0.6, 1.5),
    radius: 1.2,
  },
  "other-target": {
    path: circle(0.6) + crosshair(0.4, 1),
    paced: square(0.55) + crosshair(0.35, 0.95),
    radius: 0.8,
  },
  source: { path: "M0 -.6 .6 0 0 .6 -.6 0Z", radius: 0.6 },
  breakthrough: { path: circle(0.45) + circle(0.95), radius: 1 },
  "other-focus": { path: "M0 -.6 .6 .45H-.6Z", radius: 0.6 },
  truth: { path: "M0 -.4V.4M-.4 0H.4", radius: 0.4 },
  picked: { path: square(0.7), radius: 0.9 },
  seam: { path: "", radius: 0 },
  lesion: { path: "", radius: 0 },
  zone: { path: "", radius: 0 },
  "shell-doubt": { path: "", radius: 0 },
};

/** Labels keep this far from the finding, which is what the user came to see. */
const EARLY_AREA_MM = 11;
/** Labels steer round so many of the latest touches. */
const MAX_KEPT_CLEAR = 32;
/** Numbers keep off so many places along the arrow to the target. */
const ARROW_SAMPLES = 48;
/** More moves than this would only veil the map. */
const MAX_MOVES = 200;
/** An arrow that is shorter than this share of its true length is seen end-on. */
const END_ON = 0.35;

export interface SeenMark extends Mark {
  farSide: boolean;
}

/** A line on a dark edge, which reads on any colour. */
function stroke(d: string, style = ""): Element {
  const paths = ["halo", "ink"].map((layer) => svg("path", { class: layer, d }));
  return svg("g", { class: style }, ...paths);
}

function line(...points: Vector2[]): string {
  return `M${points.map(({ x, y }) => `${x.toFixed(2)} ${y.toFixed(2)}`).join("L")}`;
}

/** From `startGap` past one point to `endGap` short of the other, if that leaves any length. */
function arrow(from: Vector2, to: Vector2, startGap: number, endGap: number): string {
  if (from.distanceTo(to) < startGap + endGap + 0.8) return "";
  const along = to.clone().sub(from).normalize();
  const tip = to.clone().addScaledVector(along, -endGap);
  const barb = (angle: number): Vector2 =>
    tip.clone().addScaledVector(along, -0.7).rotateAround(tip, angle);
  return (
    line(from.clone().addScaledVector(along, startGap), tip) + line(barb(0.5), tip, barb(-0.5))
  );
}

export class Overlay {
  private readonly root: SVGElement;
  private readonly labels: HTMLElement;
  private rem = 1;
  private lastTarget: Point | undefined;
  private targetName = "";

  constructor(
    private readonly view: HTMLElement,
    private readonly viewpoint: Viewpoint,
  ) {
    this.root = within(view, ".overlay", SVGElement);
    this.labels = within(view, ".labels", HTMLElement);
  }

  /** `inSight` names the points that the wall does not hide. */
  draw(
    scenery: Scenery,
    marks: SeenMark[],
    inSight: Set<string>,
    catheter: CatheterPosition | undefined,
  ): void {
    this.targetName = marks.find(({ kind }) => kind === "target")?.name ?? "";
    this.rem = pixelsPerRem();
    const size = this.viewpoint.sizePixels.clone().divideScalar(this.rem);
    setAttributes(this.root, { viewBox: `0 0 ${size.x} ${size.y}` });

    const path = scenery.showsPath ? scenery.frame.path.slice(-MAX_MOVES - 1) : [];
    const trail = path.length > 1 ? [stroke(line(...path.map((p) => this.at(p))), "trail")] : [];
    const shapes = marks.map((mark) => this.shapeOf(mark)).reverse();
    this.layer(".marks").replaceChildren(...trail, ...this.outlines(scenery, inSight), ...shapes);
    this.pulse(scenery.advice.target);

    const screen = new Box2(new Vector2(), size);
    const named = marks.filter(({ name, place }) => name && screen.containsPoint(this.at(place)));
    const labels = named.map((mark) => this.labelOf(mark));
    this.labels.replaceChildren(...labels);
    this.drawCatheter(scenery, catheter);
    const discs = marks.flatMap((mark) => this.discsOf(mark));
    const dots = [...scenery.touches, ...scenery.paces]
      .slice(-MAX_KEPT_CLEAR)
      .map(({ position }) => ({ centre: this.at(position), radius: 0.5 }));
    const keepClear = [...discs, ...dots, ...this.discsOfMove(scenery)];
    const taken = this.placeLabels(named, labels, size, keepClear);

    const room = {
      view: screen.clone().expandByScalar(-0.4),
      taken: [...taken, ...this.inkOf(scenery, marks)],
    };
    const numbers = scenery.showsNumbers
      ? drawNumbers(scenery, inSight, (point) => this.at(point), room)
      : [];
    this.layer(".numbers").replaceChildren(...numbers);
  }

  /** Cheap enough to call for every position: it leaves the map and the other marks alone. */
  drawCatheter({ advice }: Scenery, catheter: CatheterPosition | undefined): void {
    const move = moveOf(advice, catheter);
    const parts = move
      ? [stroke(arrow(this.at(move.from), this.at(move.to), 0.8, 1.8), "move")]
      : [];
    if (catheter) {
      const dot = (point: Point, style: string, r: number): Element => {
        const { x: cx, y: cy } = this.at(point);
        return svg("circle", { class: style, cx, cy, r });
      };
      parts.push(...catheter.electrodes.map((electrode) => dot(electrode, "electrode", 0.2)));
      parts.push(dot(catheter.tip, "glow", 0.95), dot(catheter.tip, "tip", 0.45));
    }
    this.layer(".catheter").replaceChildren(...parts);
    const distance = this.labels.querySelector(".target b");
    if (distance && move)
      distance.textContent = `${this.targetName} ${millimetres(move.distanceMm)}`;
  }

  private layer(selector: string): SVGElement {
    return within(this.root, selector, SVGElement);
  }

  private at(point: Point): Vector2 {
    return this.viewpoint.project(point).divideScalar(this.rem);
  }

  private remOf(lengthMm: number): number {
    return (lengthMm * this.viewpoint.pixelsPerMm) / this.rem;
  }

  private classesOf({ kind, style = "", farSide }: SeenMark): string {
    return `${kind} ${style} ${farSide ? "far-side" : ""}`;
  }

  private outlines(scenery: Scenery, inSight: Set<string>): Element[] {
    const seen = regionsOf(scenery).outlined.filter(({ point }) => !point || inSight.has(point));
    return seen.map((mark) => {
      const { x: cx, y: cy } = this.at(mark.place);
      const style = `outline ${mark.kind} ${mark.style ?? ""}`;
      return svg("circle", { class: style, cx, cy, r: this.remOf(reachMm(mark)) });
    });
  }

  private shapeOf(mark: SeenMark): Element {
    const at = this.at(mark.place);
    const offsetOf = (point: Point): Vector2 => this.at(point).sub(at);
    const { path, paced = path, radius } = GLYPHS[mark.kind];
    const ball = this.remOf(mark.radiusMm ?? 0);
    const parts = [];
    if (ball > 0) parts.push(stroke(circle(ball), "ball"));
    if (mark.marginMm) parts.unshift(stroke(circle(this.remOf(reachMm(mark))), "margin"));
    if (mark.tether) parts.push(stroke(line(new Vector2(), offsetOf(mark.tether)), "tether"));
    if (mark.arrowTip)
      parts.push(stroke(arrow(new Vector2(), offsetOf(mark.arrowTip), radius, 0), "arrow"));
    const transform = `translate(${at.x} ${at.y})`;
    parts.push(stroke(mark.paced ? paced : path, "glyph"));
    return svg("g", { class: this.classesOf(mark), transform }, ...parts);
  }

  /** An arrow that is seen end-on needs words. */
  private wayOf({ place, arrowTip }: Mark): string | undefined {
    const way = arrowTip?.clone().sub(place).normalize().dot(this.viewpoint.direction);
    if (way === undefined) return undefined;
    if (Math.sqrt(1 - way * way) > END_ON) return "look along the arrow";
    return way > 0 ? "source lies towards you" : "source lies behind it";
  }

  private labelOf(mark: SeenMark): HTMLElement {
    const remarks = [mark.remark, this.wayOf(mark), mark.farSide && "far side"].filter(Boolean);
    const label = html("p", { class: this.classesOf(mark) }, html("b", {}, mark.name ?? ""));
    if (remarks.length > 0) label.append(html("small", {}, remarks.join(", ")));
    return label;
  }

  /** Returns the boxes that they and the controls take up. */
  private placeLabels(
    marks: SeenMark[],
    labels: HTMLElement[],
    size: Vector2,
    keepClear: Disc[],
  ): Box2[] {
    const boxOf = ({ offsetLeft, offsetTop, offsetWidth, offsetHeight }: HTMLElement): Box2 => {
      const corner = new Vector2(offsetLeft, offsetTop).divideScalar(this.rem);
      const extent = new Vector2(offsetWidth, offsetHeight).divideScalar(this.rem);
      return new Box2(corner, extent.add(corner));
    };
    const sizes = labels.map((label) => boxOf(label).getSize(new Vector2()));
    const corners = [...this.view.querySelectorAll<HTMLElement>(".corner")].map(boxOf);
    const layout = new LabelLayout(size, corners, keepClear);

    const leaders = marks.flatMap((mark, i) => {
      const [at, label] = [this.at(mark.place), labels[i]];
      const centre = layout.place(at, sizes[i] ?? new Vector2());
      if (!label || !centre) {
        label?.remove();
        return [];
      }
      Object.assign(label.style, { left: `${centre.x}rem`, top: `${centre.y}rem` });
      const gap = isRegion(mark) ? this.remOf(mark.radiusMm ?? 0) : GLYPHS[mark.kind].radius;
      const start = centre.clone().sub(at).clampLength(0, gap).add(at);
      return [stroke(line(start, centre), `${mark.kind} ${mark.style ?? ""}`)];
    });
    this.layer(".leaders").replaceChildren(...leaders);
    return layout.taken;
  }

  /** What would strike through a number: the glyphs, and the arrow to the target. */
  private inkOf({ advice }: Scenery, marks: Mark[]): Box2[] {
    const square = (centre: Vector2, reach: number): Box2 =>
      new Box2().expandByPoint(centre).expandByScalar(reach);
    const glyphs = marks
      .filter(({ kind }) => kind !== "picked" && GLYPHS[kind].radius > 0)
      .map(({ kind, place }) => square(this.at(place), GLYPHS[kind].radius));
    const move = moveOf(advice, undefined);
    if (!move) return glyphs;
    const [from, to] = [this.at(move.from), this.at(move.to)];
    const along = Array.from({ length: ARROW_SAMPLES }, (_, i) =>
      square(from.clone().lerp(to, i / ARROW_SAMPLES), 0.1),
    );
    return [...glyphs, ...along];
  }

  /** What labels should leave uncovered of a mark. */
  private discsOf(mark: Mark): Disc[] {
    const { kind, place, arrowTip } = mark;
    const early = kind === "source" || kind === "breakthrough";
    const clearMm = early ? EARLY_AREA_MM : isRegion(mark) ? reachMm(mark) : 0;
    const radius = Math.max(this.remOf(clearMm), GLYPHS[kind].radius + 0.5);
    const discs = [{ centre: this.at(place), radius }];
    return arrowTip ? [...discs, { centre: this.at(arrowTip), radius: 1.2 }] : discs;
  }

  /** The way from the last touch to the target, which the catheter is likely to take. */
  private discsOfMove({ advice }: Scenery): Disc[] {
    const move = moveOf(advice, undefined);
    if (!move) return [];
    const [from, to] = [this.at(move.from), this.at(move.to)];
    return [0, 0.2, 0.4, 0.6, 0.8].map((share) => ({
      centre: from.clone().lerp(to, share),
      radius: 1,
    }));
  }

  /** Draws the eye to a target that has just moved. */
  private pulse(target: Point | undefined): void {
    const layer = this.layer(".pulse");
    const moved = JSON.stringify(target) !== JSON.stringify(this.lastTarget);
    if (moved) layer.replaceChildren(...(target ? [svg("circle", { r: 1 })] : []));
    this.lastTarget = target;
    const at = target && this.at(target);
    if (at) setAttributes(layer, { transform: `translate(${at.x} ${at.y})` });
  }
}
