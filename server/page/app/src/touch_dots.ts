// The touches, as flat dots of a fixed size on screen, so that light never alters a LAT's colour.

import {
  BufferGeometry,
  Float32BufferAttribute,
  Group,
  Points,
  ShaderMaterial,
  type Texture,
} from "three";

import { WALL_TOLERANCE_MM } from "./chamber";
import type { Frame } from "./history";
import type { LatScale } from "./lat_scale";

export const RECENT_COUNT = 10;
const RECENT_SIZE_REM = 1.8;
const DISTRUSTED_SIZE_REM = 1.5;

// Each dot is judged whole, by its centre: a depth test would cut it in two at the chamber's rim.
const VERTEX_SHADER = `
  uniform float pixelsPerRem;
  uniform sampler2D wallDepth;
  uniform bool farSide;
  attribute vec3 tint;
  attribute vec3 look;  // Size in rem, whether recent, whether distrusted.
  varying vec3 vTint;
  varying vec3 vLook;
  void main() {
    vTint = tint;
    vLook = look;
    vec4 eye = modelViewMatrix * vec4(position, 1.0);
    eye.z += ${WALL_TOLERANCE_MM.toFixed(1)};
    vec4 clip = projectionMatrix * eye;
    bool hidden = 0.5 * clip.z + 0.5 > texture2D(wallDepth, 0.5 * clip.xy + 0.5).r;
    gl_Position = hidden == farSide ? clip : vec4(2.0, 2.0, 2.0, 1.0);
    gl_PointSize = look.x * pixelsPerRem * (farSide ? 0.75 : 1.0);
  }`;

const FRAGMENT_SHADER = `
  uniform bool farSide;
  varying vec3 vTint;
  varying vec3 vLook;
  void main() {
    vec2 p = 2.0 * gl_PointCoord - 1.0;
    float r = length(p);
    float edge = fwidth(p.x);
    vec3 dark = vec3(0.03);
    vec3 colour = mix(vTint, vec3(1.0), vLook.y * smoothstep(0.68 - edge, 0.68, r));
    colour = mix(colour, dark, smoothstep(0.88 - edge, 0.88, r));
    float fromCross = abs(abs(p.x) - abs(p.y));
    vec3 crossColour = mix(vec3(1.0), dark, smoothstep(0.2 - edge, 0.2, fromCross));
    colour = mix(colour, crossColour, vLook.z * (1.0 - smoothstep(0.42 - edge, 0.42, fromCross)));
    gl_FragColor = vec4(colour, (farSide ? 0.4 : 1.0) * (1.0 - smoothstep(1.0 - edge, 1.0, r)));
  }`;

export class TouchDots {
  readonly object = new Group();
  private readonly pixelsPerRem = { value: 1 };
  private readonly layers: Points[];

  /** Dots behind the wall show through it, small and faint. */
  constructor(wallDepth: Texture) {
    this.layers = [true, false].map((farSide) => this.addLayer(wallDepth, farSide));
  }

  resize(devicePixelsPerRem: number): void {
    this.pixelsPerRem.value = devicePixelsPerRem;
  }

  show({ touches, distrustedIds }: Frame, scale: LatScale): void {
    // Older dots shrink as the map fills, so that they do not bury it.
    const olderSizeRem = Math.min(Math.max(14 / Math.sqrt(touches.length), 0.5), 1.1);
    const looks = touches.flatMap(({ id }, index) => {
      const recent = index >= touches.length - RECENT_COUNT;
      const distrusted = distrustedIds.has(id);
      const sizeRem = distrusted ? DISTRUSTED_SIZE_REM : olderSizeRem;
      return [recent ? RECENT_SIZE_REM : sizeRem, Number(recent), Number(distrusted)];
    });
    const positions = touches.flatMap(({ position: { x, y, z } }) => [x, y, z]);
    const tints = touches.flatMap(({ latMs }) => scale.colour(latMs));
    const geometry = new BufferGeometry()
      .setAttribute("position", new Float32BufferAttribute(positions, 3))
      .setAttribute("tint", new Float32BufferAttribute(tints, 3))
      .setAttribute("look", new Float32BufferAttribute(looks, 3));
    for (const layer of this.layers) {
      layer.geometry.dispose();
      layer.geometry = geometry;
    }
  }

  private addLayer(wallDepth: Texture, farSide: boolean): Points {
    const material = new ShaderMaterial({
      uniforms: {
        pixelsPerRem: this.pixelsPerRem,
        wallDepth: { value: wallDepth },
        farSide: { value: farSide },
      },
      vertexShader: VERTEX_SHADER,
      fragmentShader: FRAGMENT_SHADER,
      transparent: true,
      depthTest: false,
    });
    const layer = new Points(new BufferGeometry(), material);
    layer.renderOrder = farSide ? 1 : 2;
    this.object.add(layer);
    return layer;
  }
}
