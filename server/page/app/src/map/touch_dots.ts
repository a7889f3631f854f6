// Touches as flat dots and paces as flat squares, of a fixed size on screen, so that light never
// alters the colour of a LAT or a match.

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
import type { PlacedPace } from "../data/points";
import type { Touch } from "../data/types";
import type { LatScale } from "./lat_scale";
import { MATCH_GLSL } from "./match_scale";
import { PAINT_GLSL, type Paint } from "./paint";
import { WALL_TOLERANCE_MM } from "./surface";

const RECENT_COUNT = 10;
const DISTRUSTED_SIZE_REM = 1;
/** Of an older touch's size. A pace's colour is all that the wall shows of its match. */
const PACE_SIZE_SHARE = 1.35;

// Each dot is judged whole, by its centre: a depth test would cut it in two at the chamber's rim.
const VERTEX_SHADER = `${PAINT_GLSL}${MATCH_GLSL}
  uniform float pixelsPerRem;
  uniform sampler2D wallDepth;
  uniform bool farSide;
  attribute vec4 look;  // Size in rem, whether recent, whether distrusted, and the LAT or match.
  attribute vec2 kind;  // Whether stale, and whether a pace.
  varying vec3 vTint;
  varying vec4 vLook;
  varying vec2 vKind;
  void main() {
    vTint = kind.y > 0.0 ? matchColour(look.w) : latColour(look.w);
    vKind = kind;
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
  varying vec2 vKind;
  void main() {
    vec2 p = 2.0 * gl_PointCoord - 1.0;
    float r = vKind.y > 0.0 ? max(abs(p.x), abs(p.y)) : length(p);
    float edge = fwidth(p.x);
    vec3 dark = vec3(0.04);
    float cross = 1.0 - smoothstep(0.26 - edge, 0.26, abs(abs(p.x) - abs(p.y)));
    vec3 colour = mix(vTint, vec3(1.0), vLook.y * smoothstep(0.66 - edge, 0.66, r));
    colour = mix(colour, mix(dark, vec3(1.0), cross), vLook.z);
    // A stale touch is an empty grey ring: its colour could not be set beside the others'.
    colour = mix(colour, mix(dark, vec3(0.72), smoothstep(0.45 - edge, 0.45, r)), vKind.x);
    // A poor match is dark, and needs a light rim to be seen.
    colour = mix(colour, vec3(0.85), vKind.y * (1.0 - vLook.z) * smoothstep(0.72 - edge, 0.72, r));
    float outline = vLook.y + vLook.z + vKind.y > 0.0 ? 0.9 : 0.76;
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

  /** `touches` and `paces` are those of the frame that are to be seen. */
  show(touches: Touch[], paces: PlacedPace[], frame: Frame, scale: LatScale): void {
    this.count = touches.length + paces.length;
    // Dots shrink as the map fills, so that they do not bury it.
    const recentSizeRem = MathUtils.clamp(4.2 / Math.sqrt(this.count), 0.75, 1.3);
    const olderSizeRem = MathUtils.clamp(7 / Math.sqrt(this.count), 0.2, 0.7);
    const latest = new Set(frame.touches.slice(-RECENT_COUNT));
    const dots = [
      ...touches.map((touch) => {
        const stale = frame.stale.has(touch.id);
        const [distrusted, recent] = [frame.doubts.has(touch.id), latest.has(touch) && !stale];
        const sizeRem = recent ? recentSizeRem : olderSizeRem;
        return { sizeRem, recent, distrusted, stale, pace: false, value: scale.timeOf(touch) };
      }),
      ...paces.map(({ distrusted, stale, match }) => {
        const sizeRem = PACE_SIZE_SHARE * olderSizeRem;
        return { sizeRem, recent: false, distrusted, stale, pace: true, value: match };
      }),
    ];
    const looks = dots.flatMap(({ sizeRem, recent, distrusted, value }) => [
      distrusted ? Math.min(DISTRUSTED_SIZE_REM, 2 * sizeRem) : sizeRem,
      Number(recent),
      Number(distrusted),
      value,
    ]);
    const kinds = dots.flatMap(({ stale, pace }) => [Number(stale), Number(pace)]);
    const positions = [...touches, ...paces].flatMap(({ position: { x, y, z } }) => [x, y, z]);
    this.inFront.geometry.dispose();
    this.inFront.geometry = this.behind.geometry = new BufferGeometry()
      .setAttribute("position", new Float32BufferAttribute(positions, 3))
      .setAttribute("look", new Float32BufferAttribute(looks, 4))
      .setAttribute("kind", new Float32BufferAttribute(kinds, 2));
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
