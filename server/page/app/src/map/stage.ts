// The two views, and what they share.

import { Matrix4, Sphere } from "three";

import type { Advice } from "../data/advice";
import { type Frame, toVector } from "../data/history";
import type { Recording } from "../data/recording";
import { shellToLatest } from "../data/shell";
import type { CatheterPosition, Touch, Wall } from "../data/types";
import type { Display } from "../ui/controls";
import { byId, within } from "../ui/dom";
import type { LatScale } from "./lat_scale";
import { marksOf } from "./marks";
import { Scenes } from "./painter";
import type { Scenery } from "./scenery";
import { type Chamber, Surface, boundsOf } from "./surface";
import { View } from "./view";
import { uprighting } from "./viewpoint";
import type { Layer } from "./wall_mesh";

/** A few touches close together are not blown up to fill the screen. */
const MIN_RADIUS_MM = 25;

export interface Showing {
  recording: Recording | undefined;
  frame: Frame;
  advice: Advice;
  wall: Wall;
  scale: LatScale;
  layer: Layer;
  picked: Touch | undefined;
}

/** Round the chambers, the advice and the touches, which may lie past an unfinished shell. */
function boundsOfMap(chambers: Chamber[], touches: Touch[], advice: Advice): Sphere {
  const points = [
    ...chambers.map(({ vertices }) => vertices),
    touches.map(({ position }) => toVector(position)),
  ].flat();
  const bounds = points.length > 0 ? boundsOf(points) : new Sphere();
  for (const point of [advice.target, advice.source, advice.lastPlace]) {
    if (point) bounds.expandByPoint(point);
  }
  bounds.radius = Math.max(bounds.radius, MIN_RADIUS_MM);
  return bounds;
}

function addView(id: string): HTMLElement {
  const element = byId(id, HTMLElement);
  element.append(within(document, "#view-parts", HTMLTemplateElement).content.cloneNode(true));
  return element;
}

export class Stage {
  private readonly scenes = new Scenes();
  private readonly views: View[];
  private scenery: Scenery | undefined;
  /** Names the session that the views were last set up for, once it had something to frame. */
  private framed: string | undefined;

  /** Throws if the browser has no WebGL 2. */
  constructor(onPick: (touch: Touch | undefined) => void) {
    this.views = [
      new View(addView("first-view"), this.scenes, "follow", onPick),
      new View(addView("second-view"), this.scenes, "close-up", onPick),
    ];
  }

  get chamberNames(): string[] {
    return [...new Set(this.scenery?.surface?.chambers.map(({ name }) => name))];
  }

  show(showing: Showing, display: Display): void {
    const before = this.scenery;
    const scenery = (this.scenery = this.sceneryOf(showing, display));
    const { paint, wall, dots } = this.scenes;
    this.scenes.turnUpright(scenery.toUpright);
    paint.setScale(scenery.scale);
    wall.show(scenery.surface, showing.wall.map, showing.layer);
    wall.uniforms.narrowed.value = scenery.scale.narrowed;
    dots.show(scenery.touches, scenery.frame, scenery.scale);

    const { recording, frame } = showing;
    const framing = [recording?.session.id, Boolean(scenery.surface), scenery.toUpright.elements];
    const fresh = framing.join() !== this.framed;
    this.framed = frame.touches.length > 0 || scenery.surface ? framing.join() : undefined;
    const still =
      before?.frame === frame &&
      before.surface === scenery.surface &&
      before.chambers.length === scenery.chambers.length;
    const marks = marksOf(scenery);
    for (const view of this.views)
      view.show(scenery, marks, fresh ? "fresh" : still ? "repainted" : "moved");
  }

  showCatheter(catheter: CatheterPosition | undefined): void {
    for (const view of this.views) view.showCatheter(catheter);
  }

  /** Shows the wave at a share of the colour scale, or the still map without one. */
  showWave(share: number | undefined): void {
    this.scenes.wall.uniforms.waveShare.value = share ?? -1;
    for (const view of this.views) view.repaint();
  }

  private surfaceOf({ anatomy }: Wall, frame: Frame): Surface | undefined {
    if (!anatomy) return undefined;
    const toLatest = shellToLatest(anatomy, frame) ?? new Matrix4();
    const held = this.scenery?.surface;
    return held?.standsFor(anatomy, toLatest) ? held : new Surface(anatomy, toLatest);
  }

  private sceneryOf(showing: Showing, display: Display): Scenery {
    const { recording, frame, advice, scale, wall, picked } = showing;
    const surface = this.surfaceOf(wall, frame);
    const all = surface?.chambers ?? [];
    // A lone chamber has no switch, so it must not stay hidden.
    const several = all.some(({ name }) => name !== all[0]?.name);
    const chambers = all.filter(({ name }) => !several || !display.hiddenChambers.has(name));
    const inSight = ({ position }: Touch): boolean =>
      chambers.length === all.length ||
      chambers.some((one) => one === surface?.chamberOf(position));
    const touches = frame.touches.filter(inSight);
    return {
      frame,
      advice,
      scale,
      surface,
      chambers,
      touches: display.showsTouches ? touches : [],
      bounds: boundsOfMap(chambers, touches, advice),
      toUpright: uprighting(recording?.session.axes),
      hasAxes: recording?.session.axes !== undefined,
      showsIsochrones: wall.map !== undefined && showing.layer === "activation",
      showsPath: display.showsPath,
      picked,
      truth: recording?.truthAt?.(frame),
    };
  }
}
