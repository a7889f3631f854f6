// Says which way the map is seen from: a small figure of the patient, or else the frame's axes.

import { MathUtils, type Quaternion, Vector3 } from "three";

import { svg, svgText } from "../ui/dom";

type Triple = [number, number, number];

/** A rod with round ends, which from any side looks like a thick line. */
interface Limb {
  style: string;
  from: Triple;
  to?: Triple;
  width: number;
}

/** In the upright frame: x is the patient's left, y the head and z the chest. */
const FIGURE: Limb[] = [
  { style: "head", from: [0, 1.35, 0], width: 1.15 },
  { style: "nose", from: [0, 1.27, 0.62], width: 0.24 },
  { style: "heart", from: [0.22, -0.1, 0.5], width: 0.42 },
  { style: "trunk", from: [-0.85, 0.3, 0], to: [0.85, 0.3, 0], width: 0.7 },
  ...[-1, 1].flatMap((side): Limb[] => [
    { style: "eye", from: [0.21 * side, 1.48, 0.48], width: 0.15 },
    { style: "trunk", from: [0.3 * side, 0.1, 0], to: [0.24 * side, -1.35, 0], width: 1 },
    { style: "arm", from: [1.02 * side, 0.25, 0], to: [1.2 * side, -1.2, 0], width: 0.42 },
  ]),
];

function drawFigure(seen: (point: Triple) => Vector3): Element[] {
  const limbs = FIGURE.map(({ style, from, to = from, width }) => {
    const [a, b] = [seen(from), seen(to)];
    const ends = { x1: a.x, y1: -a.y, x2: b.x, y2: -b.y };
    return {
      depth: a.z + b.z,
      shape: svg("line", { class: style, ...ends, "stroke-width": width }),
    };
  });
  const sides = ["R", "L"].flatMap((name, i) => {
    const { x, y, z } = seen([i === 0 ? -2 : 2, 0, 0]);
    return z < -1.5 ? [] : svgText({ x, y: -y }, name);
  });
  return [...limbs.sort((a, b) => a.depth - b.depth).map(({ shape }) => shape), ...sides];
}

function drawAxes(seen: (point: Triple) => Vector3): Element[] {
  return ["x", "y", "z"].flatMap((name, axis) => {
    const { x, y, z } = seen(new Vector3().setComponent(axis, 1.4).toArray());
    const opacity = z < -0.1 ? 0.5 : 1;
    return [
      svg("line", { class: "axis", opacity, x2: x, y2: -y }),
      svgText({ opacity, x: 1.35 * x, y: -1.35 * y }, name),
    ];
  });
}

export function compassShapes(camera: Quaternion, hasAxes: boolean): Element[] {
  const toCamera = camera.clone().invert();
  const seen = (point: Triple): Vector3 => new Vector3(...point).applyQuaternion(toCamera);
  return hasAxes ? drawFigure(seen) : drawAxes(seen);
}

/** The view as an X-ray arm's angles, such as "RAO 30° CRA 10°". */
export function projectionName({ x, y, z }: Vector3): string {
  const degrees = (radians: number): number => Math.round(MathUtils.radToDeg(radians));
  const [turn, tilt] = [degrees(Math.atan2(x, z)), degrees(Math.asin(MathUtils.clamp(y, -1, 1)))];
  const oblique = `${turn > 0 ? "LAO" : "RAO"} ${Math.abs(turn)}°`;
  const side = turn === 0 ? "AP" : Math.abs(turn) === 180 ? "PA" : oblique;
  return tilt === 0 ? side : `${side} ${tilt > 0 ? "CRA" : "CAU"} ${Math.abs(tilt)}°`;
}
