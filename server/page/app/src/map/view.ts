// One view of the map. It draws only when something has changed.

import { Vector2 } from "three";

import { type MapPoint, nameOf } from "../data/points";
import type { CatheterPosition, Point } from "../data/types";
import { html, pixelsPerRem, within } from "../ui/dom";
import { type CloseUp, FIXED_VIEWS, closeUp, followingPose } from "./aiming";
import { compassShapes, projectionName } from "./compass";
import { roundStep } from "./lat_scale";
import { type Mark, isRegion, reachMm } from "./marks";
import { Overlay, type SeenMark } from "./overlay";
import { isCut } from "./paint";
import { Painter, type Scenes, type Treatment } from "./painter";
import type { Scenery } from "./scenery";
import { Viewpoint } from "./viewpoint";

/** Testing marks against the whole wall is too slow to do while the view moves. */
const REST_MS = 150;
const PICK_REACH_REM = 1.4;
/** A press that moves less than this is a click, and no drag. */
const CLICK_PIXELS = 5;
const CLOSE_UP_ISOCHRONE_MS = 5;

/** Leaves out what would lie over the early area: labels of marks in it, and marks behind it. */
function forCloseUp(mark: SeenMark): SeenMark[] {
  // The tint of a wide doubt would fill the whole view.
  if (mark.style === "wide") return [{ ...mark, name: undefined, style: undefined }];
  if (mark.kind === "source" || mark.kind === "target") return [{ ...mark, name: undefined }];
  if (mark.farSide) return [];
  return [mark.kind === "lesion" ? { ...mark, name: undefined } : mark];
}

/** It outlasts a repaint, which makes the marks anew. */
function keyOf({ kind, place }: Mark): string {
  return [kind, ...place].join();
}

function sizeOf({ clientWidth, clientHeight }: Element): number {
  return Math.min(clientWidth, clientHeight) || 1;
}

export class View {
  private readonly canvas: HTMLCanvasElement;
  /** "follow", "close-up", "free", or the patient's name of a fixed view. */
  private readonly mode: HTMLSelectElement;
  private readonly painter: Painter;
  private readonly viewpoint: Viewpoint;
  private readonly overlay: Overlay;
  private scenery: Scenery | undefined;
  private marks: Mark[] = [];
  /** The keys of the marks that the wall hides. */
  private farSide = new Set<string>();
  /** The names of the points that the wall did not hide when the view was last at rest. */
  private inSight = new Set<string>();
  private catheter: CatheterPosition | undefined;
  private closeWall: CloseUp["wall"];
  private drawRequested = false;
  private restTimer = 0;

  /** Throws if the browser has no WebGL 2. */
  constructor(
    private readonly element: HTMLElement,
    scenes: Scenes,
    firstMode: string,
    onPick: (point: MapPoint | undefined) => void,
  ) {
    this.canvas = within(element, "canvas", HTMLCanvasElement);
    this.mode = within(element, "select", HTMLSelectElement);
    this.painter = new Painter(this.canvas, scenes);
    this.viewpoint = new Viewpoint(
      this.canvas,
      () => this.requestDraw(),
      () => this.noteTurn(),
    );
    this.overlay = new Overlay(element, this.viewpoint);
    this.offerModes(false, firstMode);

    this.mode.addEventListener("change", () => this.reset(false));
    within(element, ".reset", HTMLElement).addEventListener("click", () => this.reset(false));
    const pressed = new Vector2();
    this.canvas.addEventListener("pointerdown", (event) =>
      pressed.set(event.offsetX, event.offsetY),
    );
    this.canvas.addEventListener("click", ({ offsetX, offsetY }) => {
      const at = new Vector2(offsetX, offsetY);
      if (at.distanceTo(pressed) < CLICK_PIXELS) onPick(this.pointAt(at));
    });
    new ResizeObserver(() => this.resize()).observe(this.canvas);
    this.canvas.addEventListener("webglcontextrestored", () => this.requestDraw());
    document.fonts.addEventListener("loadingdone", () => this.requestDraw());
  }

  /** The view turns only if `moved`, and starts over if the scenery is `fresh`. */
  show(scenery: Scenery, marks: Mark[], change: "fresh" | "moved" | "repainted"): void {
    if (scenery.hasAxes !== this.scenery?.hasAxes)
      this.offerModes(scenery.hasAxes, this.mode.value);
    this.scenery = scenery;
    this.marks = marks;
    this.viewpoint.toUpright = scenery.toUpright;
    if (change === "fresh") this.reset(true);
    if (change === "moved") this.aim(false, false);
    if (change !== "repainted") this.findFarSide();
    this.requestDraw();
  }

  showCatheter(catheter: CatheterPosition | undefined): void {
    this.catheter = catheter;
    if (this.scenery) this.overlay.drawCatheter(this.scenery, catheter);
  }

  /** Draws the wall again at once, for a frame of the wave. */
  repaint(): void {
    if (this.scenery && this.canvas.clientWidth > 0) {
      this.painter.draw(this.viewpoint, this.treatment(this.scenery));
    }
  }

  private offerModes(hasAxes: boolean, chosen: string): void {
    const fixed = FIXED_VIEWS.map(({ patient, plain }) => [patient, hasAxes ? patient : plain]);
    const modes = [
      ["follow", "Follow target"],
      ["close-up", "Close-up"],
      ...fixed,
      ["free", "Free"],
    ];
    this.mode.replaceChildren(
      ...modes.flatMap(([value = "", name]) => (name ? html("option", { value }, name) : [])),
    );
    this.mode.value = chosen;
    if (this.mode.value === "") this.mode.value = "free";
  }

  /** A fixed view that the user has turned no longer deserves its name. */
  private noteTurn(): void {
    const fixed = FIXED_VIEWS.find(({ patient }) => patient === this.mode.value);
    if (fixed && fixed.direction.angleTo(this.viewpoint.uprightDirection) > 0.01) {
      this.mode.value = "free";
    }
  }

  private reset(jump: boolean): void {
    this.viewpoint.camera.zoom = 1;
    this.aim(true, jump);
    this.requestDraw();
  }

  private aim(afresh: boolean, jump: boolean): void {
    const { scenery, viewpoint } = this;
    if (!scenery) return;
    const now = viewpoint.direction;
    this.closeWall = undefined;
    if (this.mode.value === "follow") {
      viewpoint.aim(followingPose(scenery, now, viewpoint.camera.zoom, afresh), jump);
    } else if (this.mode.value === "close-up") {
      const largest = Math.max(...[...document.querySelectorAll(".view")].map(sizeOf));
      const { pose, wall } = closeUp(scenery, now, afresh, sizeOf(this.element) / largest);
      this.closeWall = wall;
      viewpoint.aim(pose, jump);
    } else if (afresh || this.mode.value !== "free") {
      const fixed = FIXED_VIEWS.find(({ patient }) => patient === this.mode.value);
      const direction = fixed ? viewpoint.fromUpright(fixed.direction) : now;
      viewpoint.aim(
        { centre: scenery.bounds.center, radiusMm: scenery.bounds.radius, direction },
        jump,
      );
    }
  }

  private treatment({ chambers, scale }: Scenery): Treatment {
    const { closeWall } = this;
    if (!closeWall) return { chambers, cut: undefined, isochroneMs: scale.isochroneMs };
    const isochroneMs = Math.min(scale.isochroneMs, CLOSE_UP_ISOCHRONE_MS);
    return { chambers: [closeWall.chamber], cut: closeWall.cut, isochroneMs };
  }

  private hidden(point: Point): boolean {
    const { scenery, closeWall } = this;
    if (!scenery?.surface) return false;
    // In a close-up, a fold over the finding is cut away and hides nothing.
    if (closeWall && closeWall.cut.place.distanceTo(point) < this.viewpoint.radiusMm) return false;
    return scenery.surface.hides(point, this.viewpoint.heading, this.treatment(scenery).chambers);
  }

  private findFarSide(): void {
    // A region is in sight if its near side is.
    const nearSide = (mark: Mark): Point =>
      mark.place
        .clone()
        .addScaledVector(this.viewpoint.heading, isRegion(mark) ? reachMm(mark) : 0);
    this.farSide = new Set(this.marks.filter((mark) => this.hidden(nearSide(mark))).map(keyOf));
  }

  /** The touches and the paces that are not cut away. */
  private get dots(): MapPoint[] {
    const cut = this.closeWall?.cut;
    const { touches = [], paces = [] } = this.scenery ?? {};
    return [...touches, ...paces].filter(({ position }) => !(cut && isCut(position, cut)));
  }

  private findInSight(): void {
    const points = [...this.dots, ...(this.scenery?.frame.lesions ?? [])];
    const drawn = points.length > 0 && this.canvas.clientWidth > 0;
    const sees = drawn ? this.painter.sight(this.viewpoint) : () => false;
    this.inSight = new Set(points.filter(({ position }) => sees(position)).map(nameOf));
  }

  private pointAt(pixel: Vector2): MapPoint | undefined {
    this.findInSight();
    const reach = PICK_REACH_REM * pixelsPerRem();
    const near = this.dots
      .map((point) => ({ point, off: this.viewpoint.project(point.position).distanceTo(pixel) }))
      .filter(({ off }) => off < reach)
      .sort((a, b) => a.off - b.off);
    const seen = near.find(({ point }) => this.inSight.has(nameOf(point)));
    return (seen ?? (this.closeWall ? undefined : near[0]))?.point;
  }

  private resize(): void {
    const [width, height] = [this.canvas.clientWidth || 1, this.canvas.clientHeight || 1];
    this.painter.resize(width, height);
    this.viewpoint.resize(width, height);
    if (this.mode.value === "close-up") this.aim(false, true);
    this.requestDraw();
  }

  private requestDraw(): void {
    if (this.drawRequested) return;
    this.drawRequested = true;
    this.canvas.setAttribute("aria-busy", "true");
    clearTimeout(this.restTimer);
    requestAnimationFrame(() => {
      const turning = this.viewpoint.advance();
      this.drawRequested = false;
      this.repaint();
      this.annotate();
      if (turning) this.requestDraw();
      else this.restTimer = setTimeout(() => this.comeToRest(), REST_MS);
    });
  }

  private comeToRest(): void {
    this.findFarSide();
    this.findInSight();
    this.annotate();
    this.canvas.setAttribute("aria-busy", "false");
  }

  private annotate(): void {
    const { scenery, viewpoint } = this;
    if (!scenery) return;
    const part = (selector: string): HTMLElement => within(this.element, selector, HTMLElement);
    const compass = compassShapes(viewpoint.camera.quaternion, scenery.hasAxes);
    within(this.element, ".compass svg", SVGElement).replaceChildren(...compass);
    part(".projection").textContent = scenery.hasAxes
      ? projectionName(viewpoint.uprightDirection)
      : "";

    const rulerMm = roundStep((2.5 * pixelsPerRem()) / viewpoint.pixelsPerMm);
    const isochrones = `, lines every ${this.treatment(scenery).isochroneMs} ms`;
    part(".ruler").hidden = !scenery.surface && !scenery.advice.lastPlace;
    part(".ruler i").style.width = `${rulerMm * viewpoint.pixelsPerMm}px`;
    part(".ruler span").textContent = `${rulerMm} mm${scenery.showsIsochrones ? isochrones : ""}`;

    const marks = this.marks.map((mark) => ({ ...mark, farSide: this.farSide.has(keyOf(mark)) }));
    const close = this.mode.value === "close-up";
    this.overlay.draw(
      scenery,
      close ? marks.flatMap(forCloseUp) : marks,
      this.inSight,
      this.catheter,
    );
  }
}
