// What the shaders of the wall and of the touches share: the colours of time, and the cut-away.

import { Vector2, Vector3 } from "three";

import type { Point } from "../data/types";
import type { LatScale } from "./lat_scale";

/** Whatever rises above a wide funnel that stands on the wall is cut away. */
const CUT_HEIGHT_MM = 4;
const CUT_SLOPE = 0.4;

export interface Cut {
  place: Vector3;
  outward: Vector3;
}

export const PAINT_GLSL = `
  uniform vec3 palette[7];
  uniform vec2 spanMs;
  uniform vec3 cutPlace;
  uniform vec3 cutOutward;  // Zero cuts nothing.

  vec3 latColour(float latMs) {
    float place = 6.0 * clamp((latMs - spanMs.x) / (spanMs.y - spanMs.x), 0.0, 1.0);
    vec3 colour = palette[0];
    for (int i = 1; i < 7; i++) {
      colour = mix(colour, palette[i], clamp(place - float(i - 1), 0.0, 1.0));
    }
    return colour;
  }

  bool isCut(vec3 point) {
    float height = dot(point - cutPlace, cutOutward);
    float aside = length(point - cutPlace - height * cutOutward);
    return height > ${CUT_HEIGHT_MM.toFixed(1)} + ${CUT_SLOPE} * aside;
  }`;

/** As isCut in the shaders. */
export function isCut(point: Point, { place, outward }: Cut): boolean {
  const offset = new Vector3().subVectors(point, place);
  return offset.dot(outward) > CUT_HEIGHT_MM + CUT_SLOPE * offset.projectOnPlane(outward).length();
}

export class Paint {
  readonly uniforms = {
    palette: { value: new Float32Array(21) },
    spanMs: { value: new Vector2(0, 1) },
    cutPlace: { value: new Vector3() },
    cutOutward: { value: new Vector3() },
  };

  setScale({ palette, earlyMs, lateMs }: LatScale): void {
    this.uniforms.palette.value.set(palette.flat().map((part) => part / 255));
    this.uniforms.spanMs.value.set(earlyMs, lateMs);
  }

  setCut(cut: Cut | undefined): void {
    this.uniforms.cutPlace.value = cut?.place ?? new Vector3();
    this.uniforms.cutOutward.value = cut?.outward ?? new Vector3();
  }
}
