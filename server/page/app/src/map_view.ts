// The 3D map. It draws only when something has changed.

import {
  AmbientLight,
  DepthTexture,
  DirectionalLight,
  Scene,
  type Sphere,
  type Vector3,
  WebGLRenderTarget,
  WebGLRenderer,
} from "three";

import type { Advice } from "./advice";
import type { Anatomy } from "./api";
import { Chamber, boundsOf } from "./chamber";
import { pixelsPerRem } from "./dom";
import { type Frame, toVector } from "./history";
import type { LatScale } from "./lat_scale";
import { type FarSide, drawOverlay, pulseTarget } from "./overlay";
import { TouchDots } from "./touch_dots";
import { Trail } from "./trail";
import { Viewpoint } from "./viewpoint";

/** A few touches close together are not blown up to fill the screen. */
const MIN_RADIUS_MM = 25;
/** Testing the whole wall is too slow to do while the view moves. */
const REST_MS = 150;
const NOTHING_HIDDEN: FarSide = { target: false, source: false };

export class MapView {
  private readonly renderer: WebGLRenderer;
  private readonly scene = new Scene();
  private readonly viewpoint: Viewpoint;
  private readonly wallDepth = new DepthTexture(1, 1);
  private readonly wall = new WebGLRenderTarget(1, 1, { depthTexture: this.wallDepth });
  private readonly dots = new TouchDots(this.wallDepth);
  private readonly trail = new Trail();
  private chamber: Chamber | undefined;
  private shown: { advice: Advice; bounds: Sphere } | undefined;
  private following = true;
  private framed = false;
  private farSide = NOTHING_HIDDEN;
  private drawRequested = false;
  private restTimer = 0;

  /** Throws if the browser has no WebGL 2. */
  constructor(private readonly canvas: HTMLCanvasElement) {
    this.renderer = new WebGLRenderer({ canvas, antialias: true, alpha: true });
    this.viewpoint = new Viewpoint(canvas, () => this.requestDraw());

    const headlight = new DirectionalLight(0xffffff, 2.2);
    headlight.position.set(-0.3, 0.4, 1);
    const { camera } = this.viewpoint;
    camera.add(headlight, headlight.target);
    this.scene.add(camera, new AmbientLight(0xffffff, 0.45), this.trail.object, this.dots.object);

    new ResizeObserver(() => this.resize()).observe(canvas);
    canvas.addEventListener("webglcontextrestored", () => this.requestDraw());
  }

  /** Switching it on also undoes any zoom, which makes it the way back for a user who is lost. */
  setFollowing(following: boolean): void {
    this.following = following;
    if (!following) return;
    this.viewpoint.resetZoom();
    this.aim();
  }

  show(frame: Frame, advice: Advice, scale: LatScale, anatomy: Anatomy | undefined): void {
    if (anatomy !== this.chamber?.anatomy) this.setChamber(anatomy);
    this.dots.show(frame, scale);
    this.trail.show(frame.path);
    if (advice.target && !this.shown?.advice.target?.equals(advice.target)) pulseTarget();

    const bounds =
      this.chamber?.bounds.clone() ?? boundsOf(frame.touches.map((t) => toVector(t.position)));
    for (const point of [advice.target, advice.source]) if (point) bounds.expandByPoint(point);
    bounds.radius = Math.max(bounds.radius, MIN_RADIUS_MM);
    this.shown = { advice, bounds };

    if (this.following || !this.framed) this.aim();
    // An empty map comes between any two sessions, so each one is framed once.
    this.framed = frame.touches.length > 0;
    if (!this.framed) this.viewpoint.resetZoom();
    this.requestDraw();
  }

  private setChamber(anatomy: Anatomy | undefined): void {
    this.chamber?.dispose();
    this.chamber = anatomy && new Chamber(anatomy);
    if (this.chamber) this.scene.add(this.chamber.mesh);
    this.framed = false;
  }

  private aim(): void {
    if (!this.shown) return;
    const { advice, bounds } = this.shown;
    const point = advice.target ?? advice.source ?? advice.catheter;
    const subject = point && { point, from: advice.target && advice.catheter };
    this.viewpoint.aim(bounds, !this.framed, subject, this.chamber);
    this.farSide = NOTHING_HIDDEN;
    this.requestDraw();
  }

  private resize(): void {
    const { clientWidth: width, clientHeight: height } = this.canvas;
    const density = Math.min(devicePixelRatio, 2);
    this.renderer.setDrawingBufferSize(width, height, density);
    this.viewpoint.resize(width, height);
    this.wall.setSize(this.viewpoint.sizePixels.x, this.viewpoint.sizePixels.y);
    this.dots.resize(pixelsPerRem() * density);
    this.trail.resize(pixelsPerRem());
    this.requestDraw();
  }

  private requestDraw(): void {
    if (this.drawRequested) return;
    this.drawRequested = true;
    this.canvas.setAttribute("aria-busy", "true");
    requestAnimationFrame(() => {
      const turning = this.viewpoint.advance();
      this.drawRequested = false;
      this.render();
      this.drawAdvice();
      clearTimeout(this.restTimer);
      if (turning) this.requestDraw();
      else this.restTimer = setTimeout(() => this.comeToRest(), REST_MS);
    });
  }

  private render(): void {
    const { camera } = this.viewpoint;
    this.renderer.setRenderTarget(this.wall);
    this.renderer.clear();
    if (this.chamber) this.renderer.render(this.chamber.mesh, camera);
    this.renderer.setRenderTarget(null);
    this.renderer.render(this.scene, camera);
  }

  private comeToRest(): void {
    const hidden = (point: Vector3 | undefined): boolean =>
      Boolean(point && this.chamber?.hides(point, this.viewpoint.direction));
    const advice = this.shown?.advice;
    this.farSide = { target: hidden(advice?.target), source: hidden(advice?.source) };
    this.drawAdvice();
    this.canvas.setAttribute("aria-busy", String(this.drawRequested));
  }

  private drawAdvice(): void {
    if (this.shown) drawOverlay(this.shown.advice, this.viewpoint, this.farSide);
  }
}
