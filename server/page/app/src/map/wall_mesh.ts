// The wall, coloured by the fitted map or by a blend of the touches.

import {
  BufferAttribute,
  BufferGeometry,
  DoubleSide,
  Mesh,
  Scene,
  ShaderMaterial,
  Vector2,
  Vector3,
} from "three";

import type { FittedMap } from "../data/types";
import { type Blend, blendAt } from "./blend";
import { GUESS_SD_MS, SURE_SD_MS } from "./lat_scale";
import { PAINT_GLSL, type Paint } from "./paint";
import { REGIONS, regionLevels } from "./regions";
import type { Chamber, Surface } from "./surface";

const LAYERS = { none: 0, activation: 1, probability: 2, blend: 3 };
export type Layer = keyof typeof LAYERS;

/** The dark red that mapping systems give to early meets late. */
const SEAM_COLOUR = [110, 0, 25];

const VERTEX_SHADER = `
  attribute vec3 fit;  // The LAT, its deviation and the level of regionLevels, or else blendAt.
  varying vec3 vFit;
  varying vec3 vPlace;
  varying vec3 vNormal;
  varying float vDepthMm;
  void main() {
    vec4 eye = modelViewMatrix * vec4(position, 1.0);
    vFit = fit;
    vPlace = position;
    vNormal = normalMatrix * normal;
    vDepthMm = -eye.z;
    gl_Position = projectionMatrix * eye;
  }`;

// A depth buffer cannot be read back, so the depth is also written as three bytes of colour.
const DEPTH_SHADER = `${PAINT_GLSL}
  varying vec3 vPlace;
  void main() {
    if (isCut(vPlace)) discard;
    uvec3 bytes = uvec3(gl_FragCoord.z * 16777215.0) >> uvec3(16, 8, 0) & 255u;
    gl_FragColor = vec4(vec3(bytes) / 255.0, 1.0);
  }`;

const REGIONS_GLSL = [...REGIONS].reverse().map(
  ({ share, colour }) => `colour = mix(vec3(${colour.join()}) / 255.0, colour,
                                       smoothstep(-edge, edge, vFit.z - ${share}));`,
);

const COLOUR_SHADER = `${PAINT_GLSL}
  uniform int layer;
  uniform bool narrowed;
  uniform float isochroneMs;
  uniform float pallor;     // From 0 to 1, as the source's place grows less sure.
  uniform vec2 periodMs;    // The start and the length of a blend's turn of phase.
  uniform float waveShare;  // How far through the span the wave is. Negative if it does not play.
  uniform vec2 dimMm;       // The depths between which the wall darkens.
  varying vec3 vFit;
  varying vec3 vPlace;
  varying vec3 vNormal;
  varying float vDepthMm;
  const vec3 GREY = vec3(0.42, 0.46, 0.53);

  vec3 timeColour(float latMs, float lineStrength) {
    float share = (latMs - spanMs.x) / (spanMs.y - spanMs.x);
    float bands = (latMs - spanMs.x) / isochroneMs;
    float perPixel = max(fwidth(bands), 1e-6);
    // Lines fade out where they would crowd into a smear.
    float line = (1.0 - smoothstep(0.3, 1.2, abs(bands - round(bands)) / perPixel)) *
                 (1.0 - smoothstep(0.15, 0.4, perPixel));
    if (narrowed && abs(bands) < 0.5) line = 0.0;
    vec3 colour = latColour(latMs);
    if (narrowed && share > 1.0) colour = mix(colour, vec3(0.2, 0.17, 0.36), 0.6);
    else colour *= 1.0 - 0.42 * line * lineStrength;
    if (waveShare >= 0.0) {
      float behind = waveShare - max(share, 0.0);
      colour = behind < 0.0 ? 0.3 * colour : mix(vec3(1.0), colour, smoothstep(0.02, 0.14, behind));
    }
    return colour;
  }

  vec3 activation() {
    float sure = clamp((${GUESS_SD_MS}.0 - vFit.y) / ${GUESS_SD_MS - SURE_SD_MS}.0, 0.0, 1.0);
    vec3 colour = timeColour(vFit.x, max(1.0 - 2.0 * pallor, 0.0));
    return mix(GREY, colour, min(sure * sqrt(sure), 1.0 - 0.7 * pallor));
  }

  vec3 blend() {
    float latMs = periodMs.x + periodMs.y * fract(atan(vFit.y, vFit.x + 1e-9) / 6.2831853);
    vec3 colour = timeColour(latMs, 0.0);
    // Early meets late where the phase passes zero.
    float pixels = abs(vFit.y) / max(length(vec2(dFdx(vFit.y), dFdy(vFit.y))), 1e-9);
    if (vFit.x > 0.0) {
      colour = mix(vec3(1.0), colour, smoothstep(4.0, 5.0, pixels));
      colour = mix(vec3(${SEAM_COLOUR.join()}) / 255.0, colour, smoothstep(2.5, 3.5, pixels));
    }
    return mix(GREY, colour, (1.0 - vFit.z) * smoothstep(0.2, 0.5, length(vFit.xy)));
  }

  vec3 probability() {
    float edge = max(0.7 * fwidth(vFit.z), 1e-5);
    vec3 colour = GREY;
    ${REGIONS_GLSL.join("\n")}
    return colour;
  }

  void main() {
    vec3 colour = GREY;
    if (layer == ${LAYERS.activation}) colour = activation();
    if (layer == ${LAYERS.probability}) colour = probability();
    if (layer == ${LAYERS.blend}) colour = blend();
    if (isCut(vPlace)) discard;

    // The light is soft, so that it shows the shape and leaves the hue alone.
    vec3 facing = normalize(vNormal + vec3(0.0, 0.0, 1e-6));
    if (facing.z < 0.0) facing = -facing;
    float light = 0.42 + 0.36 * max(dot(facing, vec3(-0.35, 0.45, 0.82)), 0.0) + 0.22 * facing.z;
    float gloss = 0.1 * pow(max(dot(facing, vec3(-0.18, 0.24, 0.954)), 0.0), 40.0);
    // What is seen through an opening lies deep, and is darker.
    float dim = 1.0 - 0.45 * smoothstep(dimMm.x, dimMm.y, vDepthMm);
    gl_FragColor = vec4(dim * (colour * light + gloss), 1.0);
  }`;

export class WallMesh {
  readonly scene = new Scene();
  readonly uniforms = {
    layer: { value: LAYERS.none },
    narrowed: { value: false },
    isochroneMs: { value: 10 },
    pallor: { value: 0 },
    periodMs: { value: new Vector2() },
    waveShare: { value: -1 },
    dimMm: { value: new Vector2() },
  };
  private readonly materials: { colour: ShaderMaterial; depth: ShaderMaterial };
  private readonly meshes = new Map<Chamber, Mesh>();
  private fit = new BufferAttribute(new Float32Array(), 3);
  private shown: { surface?: Surface; values?: FittedMap | Blend; layer?: Layer } = {};

  constructor(paint: Paint) {
    const uniforms = { ...paint.uniforms, ...this.uniforms };
    const material = (fragmentShader: string): ShaderMaterial =>
      new ShaderMaterial({
        uniforms,
        vertexShader: VERTEX_SHADER,
        fragmentShader,
        side: DoubleSide,
      });
    this.materials = { colour: material(COLOUR_SHADER), depth: material(DEPTH_SHADER) };
  }

  show(surface: Surface | undefined, values: FittedMap | Blend | undefined, layer: Layer): void {
    const before = this.shown;
    this.shown = { surface, values, layer };
    if (surface !== before.surface) this.setSurface(surface);
    this.uniforms.layer.value = LAYERS[values ? layer : "none"];
    const same = surface === before.surface && values === before.values && layer === before.layer;
    if (same || !surface || !values) return;

    if ("period" in values) this.setBlend(surface, values);
    else this.setMap(surface, values, layer);
    this.fit.needsUpdate = true;
  }

  /** Readies the scene to draw these chambers, in colour or for their depth alone. */
  prepare(chambers: Chamber[], pass: "colour" | "depth"): Scene {
    for (const [chamber, mesh] of this.meshes) {
      mesh.visible = chambers.includes(chamber);
      mesh.material = this.materials[pass];
    }
    return this.scene;
  }

  private setBlend({ positions }: Surface, blend: Blend): void {
    this.uniforms.periodMs.value.set(blend.period.startMs, blend.period.lengthMs);
    const vertex = new Vector3();
    for (let i = 0; i < positions.count; i++) {
      this.fit.setXYZ(i, ...blendAt(blend, vertex.fromBufferAttribute(positions, i)));
    }
  }

  private setMap(surface: Surface, map: FittedMap, layer: Layer): void {
    const { latMs, latSdMs, sourceProbability } = map;
    const levels =
      layer === "probability" ? regionLevels(sourceProbability, surface.vertexAreas()) : [];
    for (let i = 0; i < this.fit.count; i++) {
      this.fit.setXYZ(i, latMs[i] ?? 0, latSdMs[i] ?? 0, levels[i] ?? 1);
    }
  }

  private setSurface(surface: Surface | undefined): void {
    for (const mesh of this.meshes.values()) mesh.removeFromParent().geometry.dispose();
    this.meshes.clear();
    if (!surface) return;

    const { verticesMm, triangles } = surface.anatomy;
    this.fit = new BufferAttribute(new Float32Array(verticesMm.length), 3);
    const whole = new BufferGeometry()
      .setAttribute("position", surface.positions)
      .setAttribute("fit", this.fit)
      .setIndex(new BufferAttribute(triangles, 1));
    whole.computeVertexNormals();
    for (const chamber of surface.chambers) {
      const geometry = new BufferGeometry().setIndex(new BufferAttribute(chamber.triangles, 1));
      geometry.attributes = whole.attributes;
      geometry.boundingSphere = chamber.bounds;
      const mesh = new Mesh(geometry, this.materials.colour);
      this.meshes.set(chamber, mesh);
      this.scene.add(mesh);
    }
  }
}
