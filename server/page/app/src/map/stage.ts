// The two views, and what they share.

import { Matrix4, Sphere } from "three";

import type { Advice } from "../data/advice";
import { type Frame, isCircuit, toVector } from "../data/history";
import type { MapPoint } from "../data/points";
import { isWholeShell, shellToLatest } from "../data/shell";
import type { CatheterPosition, Wall } from "../data/types";
import type { Display } from "../ui/controls";
import { byId, within } from "../ui/dom";
import { seamOf } from "./blend";
import { marksOf } from "./marks";
import { Scenes } from "./painter";
import type { Scenery } from "./scenery";
import type { Showing } from "./showing";
import { type Chamber, Surface, boundsOf } from "./surface";
import { View } from "./view";
import { uprighting } from "./viewpoint";

/** A few touches close together are not blown up to fill the screen. */
const MIN_RADIUS_MM = 25;
/** The overview draws back no further than this to take in the circle of doubt. */
const MAX_RADIUS_MM = 85;
/** Past this pallor, the wall's shader draws no isochrones. */
const LINELESS_PALLOR = 0.5;

/** Round the chambers, the advice and the points, which may lie past an unfinished shell. */
function boundsOfMap(chambers: Chamber[], points: MapPoint[], advice: Advice): Sphere {
  const places = [
    ...chambers.map(({ vertices }) => vertices),
    points.map(({ position }) => toVector(position)),
  ].flat();
  const bounds = places.length > 0 ? boundsOf(places) : new Sphere();
  for (const place of [advice.target, advice.otherTarget, advice.source, advice.lastPlace]) {
    if (place) bounds.expandByPoint(place);
  }
  bounds.radius = Math.max(bounds.radius, MIN_RADIUS_MM);
  return bounds;
}

/** With no whole shell, the source may be anywhere in its circle, so the view makes room. */
function withDoubt(bounds: Sphere, { source, radiusMm }: Advice): Sphere {
  if (!source || !radiusMm || bounds.radius >= MAX_RADIUS_MM) return bounds;
  const both = bounds.clone().union(new Sphere(source, radiusMm));
  if (both.radius <= MAX_RADIUS_MM) return both;
  const share = (MAX_RADIUS_MM - bounds.radius) / (both.radius - bounds.radius);
  return new Sphere(bounds.center.clone().lerp(both.center, share), MAX_RADIUS_MM);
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
  constructor(onPick: (point: MapPoint | undefined) => void) {
    this.views = [
      new View(addView("first-view"), this.scenes, "follow", onPick),
      new View(addView("second-view"), this.scenes, "close-up", onPick),
    ];
  }

  get chamberNames(): string[] {
    return [...new Set(this.scenery?.surface?.chambers.map(({ name }) => name))];
  }

  get surface(): Surface | undefined {
    return this.scenery?.surface;
  }

  show(showing: Showing, display: Display): void {
    const before = this.scenery;
    const scenery = (this.scenery = this.sceneryOf(showing, display));
    const { paint, wall, dots } = this.scenes;
    this.scenes.turnUpright(scenery.toUpright);
    paint.setScale(scenery.scale);
    wall.show(scenery.surface, showing.blend ?? showing.wall.map, showing.layer);
    wall.uniforms.pallor.value = showing.pallor;
    wall.uniforms.narrowed.value = scenery.scale.narrowed;
    dots.show(scenery.touches, scenery.paces, scenery.frame, scenery.scale);

    const { recording, frame } = showing;
    const framing = [recording?.session.id, Boolean(scenery.surface), scenery.toUpright.elements];
    const fresh = framing.join() !== this.framed;
    this.framed = showing.points.length > 0 || scenery.surface ? framing.join() : undefined;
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
    const { recording, frame, advice, scale, wall, blend, picked } = showing;
    const surface = this.surfaceOf(wall, frame);
    const all = surface?.chambers ?? [];
    // A lone chamber has no switch, so it must not stay hidden.
    const several = all.some(({ name }) => name !== all[0]?.name);
    const chambers = all.filter(({ name }) => !several || !display.hiddenChambers.has(name));
    const inSight = ({ position }: MapPoint): boolean =>
      chambers.length === all.length ||
      chambers.some((one) => one === surface?.chamberOf(position));
    const bounds = boundsOfMap(chambers, showing.points.filter(inSight), advice);
    return {
      frame,
      advice,
      scale,
      surface,
      chambers,
      touches: display.showsTouches ? frame.touches.filter(inSight) : [],
      paces: display.showsTouches ? frame.paces.filter(inSight) : [],
      bounds: isWholeShell(wall.anatomy, frame) ? bounds : withDoubt(bounds, advice),
      seam: blend && isCircuit(frame.proposal) ? seamOf(blend) : undefined,
      toUpright: uprighting(recording?.session.axes),
      hasAxes: recording?.session.axes !== undefined,
      showsIsochrones:
        wall.map !== undefined &&
        showing.layer === "activation" &&
        showing.pallor < LINELESS_PALLOR,
      showsPath: display.showsPath,
      showsNumbers: display.showsNumbers,
      picked,
      truth: recording?.truthAt?.(frame),
    };
  }
}
