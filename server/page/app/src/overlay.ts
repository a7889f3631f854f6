// The target, its arrow, the source and the axes: drawn flat over the map, so that nothing can
// cover them. Lengths here are in rem.

import { MathUtils, type Vector2, Vector3 } from "three";

import type { Advice } from "./advice";
import { byId, pixelsPerRem, setAttributes, setText, svg } from "./dom";
import type { Viewpoint } from "./viewpoint";
import { millimetres } from "./words";

const TARGET_RADIUS = 2.2;
const ARROW_START = 0.9;
const ARROW_HEAD = 1.4;
/** Nearer than this, the labels of target and source go on opposite sides. */
const CROWDED = 14;
const AXIS_LENGTH = 2;

/** Which marks the wall would hide, if they were not drawn over it. */
export interface FarSide {
  target: boolean;
  source: boolean;
}

interface Mark {
  at: Vector2 | undefined;
  name: string;
  dy: number;
  farSide: boolean;
}

/** Places a shape, scaled so that its unit is the rem, or hides it. */
function place(id: string, at: Vector2 | undefined, angle = 0): void {
  const element = byId(id, SVGElement);
  setAttributes(element, { display: at ? "inline" : "none" });
  if (!at) return;
  const degrees = MathUtils.radToDeg(angle);
  const transform = `scale(${pixelsPerRem()}) translate(${at.x} ${at.y}) rotate(${degrees})`;
  setAttributes(element, { transform });
}

/** Shows a mark with its label `dy` below it, shifted sideways if it would leave the map. */
function drawMark(id: string, mark: Mark, mapWidth: number): void {
  const { at, name, dy, farSide } = mark;
  place(id, at);
  if (!at) return;
  byId(id, SVGElement).classList.toggle("far-side", farSide);
  const label = byId(`${id}-label`, SVGTextElement);
  setText(label.id, farSide ? `${name}, far side` : name);
  const half = label.getComputedTextLength() / 2;
  setAttributes(label, { x: MathUtils.clamp(at.x, half, mapWidth - half) - at.x, y: dy });
}

function drawArrow(from: Vector2 | undefined, to: Vector2 | undefined): void {
  const move = from && to?.clone().sub(from);
  const tip = (move?.length() ?? 0) - TARGET_RADIUS + 0.4;
  const neck = tip - ARROW_HEAD;
  place("arrow", neck > 0 ? from : undefined, move?.angle());
  const tail = Math.min(ARROW_START, neck);
  const d = `M${tail} -.2H${neck}V-.8L${tip} 0L${neck} .8V.2H${tail}Z`;
  setAttributes(byId("arrow", SVGElement), { d });
}

function drawAxes(viewpoint: Viewpoint, corner: Vector2): void {
  const toCamera = viewpoint.camera.quaternion.clone().invert();
  const arms = ["x", "y", "z"].flatMap((name, axis) => {
    const arm = new Vector3().setComponent(axis, AXIS_LENGTH).applyQuaternion(toCamera);
    const attributes = { opacity: arm.z < -0.1 ? 0.5 : 1 };
    return [
      svg("line", { ...attributes, x2: arm.x, y2: -arm.y }),
      svg("text", { ...attributes, x: 1.3 * arm.x, y: -1.3 * arm.y }, name),
    ];
  });
  byId("axes", SVGElement).replaceChildren(...arms);
  place("axes", corner);
}

/** Draws the eye to a target that has just moved. */
export function pulseTarget(): void {
  const pulse = byId("target", SVGElement).querySelector(".pulse");
  pulse?.replaceWith(pulse.cloneNode());
}

export function drawOverlay(advice: Advice, viewpoint: Viewpoint, farSide: FarSide): void {
  const rem = pixelsPerRem();
  const [catheter, target, source] = [advice.catheter, advice.target, advice.source].map(
    (point) => point && viewpoint.project(point).divideScalar(rem),
  );
  const crowded = target && source && target.distanceTo(source) < CROWDED;
  // The target's label keeps clear of the source if it must, and otherwise of the arrow.
  const obstacle = crowded && Math.abs(source.y - target.y) > 1.5 ? source : catheter;
  const side = target && obstacle && obstacle.y < target.y ? 1 : -1;

  const size = viewpoint.sizePixels.clone().divideScalar(rem);
  const distance = advice.distanceMm === undefined ? "" : ` ${millimetres(advice.distanceMm)}`;
  const dy = side * (TARGET_RADIUS + 1.3);
  drawMark("target", { at: target, name: `Next${distance}`, dy, farSide: farSide.target }, size.x);
  drawArrow(catheter, target);

  const radius = ((advice.radiusMm ?? 0) * viewpoint.pixelsPerMm) / rem;
  setAttributes(byId("source-radius", SVGElement), { r: radius });
  // The label of a small circle stands outside it, and that of a large one at its centre.
  const clearance = Math.max(radius < 5 ? radius : 0, crowded ? TARGET_RADIUS : 1.3) + 1;
  const name = advice.radiusMm === undefined ? "Earliest" : "Source";
  const sourceDy = (crowded ? -side : 1) * clearance;
  drawMark("source", { at: source, name, dy: sourceDy, farSide: farSide.source }, size.x);

  drawAxes(viewpoint, size.subScalar(2 * AXIS_LENGTH));
}
