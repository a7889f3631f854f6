// The touches, as flat dots of a fixed size on screen, so that light never alters a LAT's colour.

import {
  BufferGeometry,
  Float32BufferAttribute,
  MathUtils,
  Points,
  Scene,
  ShaderMaterial,
  type Texture,
} from "three";

import type { Frame } from "../data/history";
import type { Touch } from "../data/types";
import type { LatScale } from "./lat_scale";
import { PAINT_GLSL, type Paint } from "./paint";
import { WALL_TOLERANCE_MM } from "./surface";

const RECENT_COUNT = 10;
const DISTRUSTED_SIZE_REM = 1;

// Each dot is judged whole, by its centre: a depth test would cut it in two at the chamber's rim.
const VERTEX_SHADER = `${PAINT_GLSL}
  uniform float pixelsPerRem;
  uniform sampler2D wallDepth;
  uniform bool farSide;
  attribute vec4 look;  // Size in rem, whether recent, whether distrusted, and the LAT.
  attribute float stale;
  varying vec3 vTint;
  varying vec4 vLook;
  varying float vStale;
  void main() {
    vTint = latColour(look.w);
    vStale = stale;
    vLook = look;
    vec4 eye = modelViewMatrix * vec4(position, 1.0);
    eye.z += ${WALL_TOLERANCE_MM.toFixed(1)};
    vec4 clip = projectionMatrix * eye;
    bool hidden = 0.5 * clip.z + 0.5 > texture2D(wallDepth, 0.5 * clip.xy + 0.5).r;
    gl_Position = hidden == farSide && !isCut(position) ? clip : vec4(2.0, 2.0, 2.0, 1.0);
    gl_PointSize = look.x * pixelsPerRem * (farSide ? 0.6 : 1.0);
  }`;

const FRAGMENT_SHADER = `
  uniform bool farSide;
  varying vec3 vTint;
  varying vec4 vLook;
  varying float vStale;
  void main() {
    vec2 p = 2.0 * gl_PointCoord - 1.0;
    float r = length(p);
    float edge = fwidth(p.x);
    vec3 dark = vec3(0.04);
    float cross = 1.0 - smoothstep(0.26 - edge, 0.26, abs(abs(p.x) - abs(p.y)));
    vec3 colour = mix(vTint, vec3(1.0), vLook.y * smoothstep(0.66 - edge, 0.66, r));
    colour = mix(colour, mix(dark, vec3(1.0), cross), vLook.z);
    // A stale touch is an empty grey ring: its colour could not be set beside the others'.
    colour = mix(colour, mix(dark, vec3(0.72), smoothstep(0.45 - edge, 0.45, r)), vStale);
    float outline = vLook.y + vLook.z > 0.0 ? 0.9 : 0.76;
    colour = mix(colour, dark, smoothstep(outline - edge, outline, r));
    gl_FragColor = vec4(colour, (farSide ? 0.3 : 1.0) * (1.0 - smoothstep(1.0 - edge, 1.0, r)));
  }`;

/** Past this many touches, those behind the wall would only veil it. */
const MAX_SEEN_THROUGH = 300;

export class TouchDots {
  readonly scene = new Scene();
  private readonly pixelsPerRem = { value: 1 };
  private readonly wallDepth: { value: Texture | null } = { value: null };
  private readonly behind: Points;
  private readonly inFront: Points;
  private count = 0;

  constructor(paint: Paint) {
    this.behind = this.addLayer(paint, true);
    this.inFront = this.addLayer(paint, false);
  }

  /** `touches` are those of the frame that are to be seen. */
  show(touches: Touch[], frame: Frame, scale: LatScale): void {
    // Dots shrink as the map fills, so that they do not bury it.
    const recentSizeRem = MathUtils.clamp(4.2 / Math.sqrt(touches.length), 0.75, 1.3);
    const olderSizeRem = MathUtils.clamp(7 / Math.sqrt(touches.length), 0.2, 0.7);
    const isStale = ({ id }: Touch): boolean => frame.stale.has(id);
    const recent = new Set(frame.touches.slice(-RECENT_COUNT).filter((touch) => !isStale(touch)));
    const looks = touches.flatMap((touch) => {
      const distrusted = frame.doubts.has(touch.id);
      const trustedSizeRem = recent.has(touch) ? recentSizeRem : olderSizeRem;
      const sizeRem = distrusted
        ? Math.min(DISTRUSTED_SIZE_REM, 2 * trustedSizeRem)
        : trustedSizeRem;
      return [sizeRem, Number(recent.has(touch)), Number(distrusted), scale.timeOf(touch)];
    });
    const positions = touches.flatMap(({ position: { x, y, z } }) => [x, y, z]);
    this.inFront.geometry.dispose();
    this.inFront.geometry = this.behind.geometry = new BufferGeometry()
      .setAttribute("position", new Float32BufferAttribute(positions, 3))
      .setAttribute("look", new Float32BufferAttribute(looks, 4))
      .setAttribute("stale", new Float32BufferAttribute(touches.map(isStale).map(Number), 1));
    this.count = touches.length;
  }

  /** Readies the scene for one view. With `seeThrough`, dots behind the wall show faintly. */
  prepare(wallDepth: Texture, devicePixelsPerRem: number, seeThrough: boolean): Scene {
    this.wallDepth.value = wallDepth;
    this.pixelsPerRem.value = devicePixelsPerRem;
    this.behind.visible = seeThrough && this.count <= MAX_SEEN_THROUGH;
    return this.scene;
  }

  private addLayer(paint: Paint, farSide: boolean): Points {
    const { pixelsPerRem, wallDepth } = this;
    const material = new ShaderMaterial({
      uniforms: { ...paint.uniforms, pixelsPerRem, wallDepth, farSide: { value: farSide } },
      vertexShader: VERTEX_SHADER,
      fragmentShader: FRAGMENT_SHADER,
      transparent: true,
      depthTest: false,
    });
    const layer = new Points(new BufferGeometry(), material);
    layer.renderOrder = farSide ? 1 : 2;
    this.scene.add(layer);
    return layer;
  }
}
