// The touches, as flat dots of a fixed size on screen, so that light never alters a LAT's colour.

import {
  BufferGeometry,
  type DepthModes,
  Float32BufferAttribute,
  GreaterDepth,
  Group,
  LessEqualDepth,
  Points,
  ShaderMaterial,
} from "three";

import { WALL_TOLERANCE_MM } from "./chamber";
import type { Frame } from "./history";
import type { LatScale } from "./lat_scale";

export const RECENT_COUNT = 10;
const RECENT_SIZE_REM = 1.8;
const DISTRUSTED_SIZE_REM = 1.5;

const VERTEX_SHADER = `
  uniform float pixelsPerRem;
  uniform float opacity;
  attribute vec3 tint;
  attribute vec3 look;  // Size in rem, whether recent, whether distrusted.
  varying vec3 vTint;
  varying vec3 vLook;
  void main() {
    vTint = tint;
    vLook = look;
    vec4 eye = modelViewMatrix * vec4(position, 1.0);
    eye.z += ${WALL_TOLERANCE_MM.toFixed(1)};
    gl_Position = projectionMatrix * eye;
    gl_PointSize = look.x * pixelsPerRem * mix(0.6, 1.0, opacity);
  }`;

const FRAGMENT_SHADER = `
  uniform float opacity;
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
    vec3 cross = mix(vec3(1.0), dark, smoothstep(0.2 - edge, 0.2, fromCross));
    colour = mix(colour, cross, vLook.z * (1.0 - smoothstep(0.42 - edge, 0.42, fromCross)));
    gl_FragColor = vec4(colour, opacity * (1.0 - smoothstep(1.0 - edge, 1.0, r)));
  }`;

export class TouchDots {
  readonly object = new Group();
  private readonly pixelsPerRem = { value: 1 };
  /** Dots behind the wall show through it, small and faint. */
  private readonly layers = [this.addLayer(GreaterDepth, 0.4), this.addLayer(LessEqualDepth, 1)];

  resize(devicePixelsPerRem: number): void {
    this.pixelsPerRem.value = devicePixelsPerRem;
  }

  show({ touches, distrustedIds }: Frame, scale: LatScale): void {
    // Older dots shrink as the map fills, so that they do not bury it.
    const olderSizeRem = Math.min(Math.max(14 / Math.sqrt(touches.length), 0.4), 1.1);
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

  private addLayer(depthFunc: DepthModes, opacity: number): Points {
    const material = new ShaderMaterial({
      uniforms: { pixelsPerRem: this.pixelsPerRem, opacity: { value: opacity } },
      vertexShader: VERTEX_SHADER,
      fragmentShader: FRAGMENT_SHADER,
      transparent: true,
      depthWrite: false,
      depthFunc,
    });
    const layer = new Points(new BufferGeometry(), material);
    layer.renderOrder = 1 + opacity;
    this.object.add(layer);
    return layer;
  }
}
