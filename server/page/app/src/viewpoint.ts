// The camera: the user's orbit and zoom, and the turn that keeps a point in sight. It is
// orthographic, as in mapping systems, so a millimetre is the same length all over the screen.

import { MathUtils, OrthographicCamera, Quaternion, type Sphere, Vector2, Vector3 } from "three";
import { OrbitControls } from "three/addons/controls/OrbitControls.js";

import type { Chamber } from "./chamber";

/** Beyond any position that the server accepts. */
const EYE_DISTANCE_MM = 40_000;
/** Room around the map for the target's ring and label. */
const MARGIN = 1.15;
const TURN_MS = 700;
/** The view stays put while the point is this near to facing it; every turn costs bearings. */
const TOLERATED_ANGLE = MathUtils.degToRad(55);
/** How far the view may lean from facing the point, to show the move to it from the side. */
const MAX_LEAN = MathUtils.degToRad(40);
/** A move that would look this much shorter than it is calls for a turn. */
const MAX_FORESHORTENING_MM = 6;

/** What to keep in sight: a point, and the move that leads to it. */
export interface Subject {
  point: Vector3;
  from: Vector3 | undefined;
}

interface Pose {
  centre: Vector3;
  /** The unit vector from the centre to the eye. */
  direction: Vector3;
  radiusMm: number;
}

/** Turns `from` towards `to` by a share of the angle between them. */
function turned(from: Vector3, to: Vector3, share: number): Vector3 {
  const whole = new Quaternion().setFromUnitVectors(from, to);
  return from.clone().applyQuaternion(new Quaternion().slerp(whole, share));
}

/** Directions that show the subject well, best first. The present one leads if it will do. */
function goodDirections({ point, from }: Subject, outward: Vector3, now: Vector3): Vector3[] {
  const move = point.clone().sub(from ?? point);
  const across = outward.clone().projectOnPlane(move);
  // With a move straight outward, any side is as good as another.
  if (across.length() < 1e-3) across.crossVectors(move, new Vector3(0.1, 1, 0));
  across.normalize();
  const leaning = turned(outward, across, Math.min(MAX_LEAN / outward.angleTo(across), 1));

  const foreshorteningMm = move.length() - move.clone().projectOnPlane(now).length();
  const stay = now.angleTo(outward) < TOLERATED_ANGLE && foreshorteningMm < MAX_FORESHORTENING_MM;
  // A fold or a vein can hide a point even from straight outside.
  const aslant = [-1, 1]
    .flatMap((sign) => [0, 1, 2].map((axis) => new Vector3().setComponent(axis, sign)))
    .sort((a, b) => b.dot(outward) - a.dot(outward));
  return [...(stay ? [now] : []), leaning, outward, ...aslant];
}

export class Viewpoint {
  readonly camera = new OrthographicCamera(-1, 1, 1, -1, 0, 2 * EYE_DISTANCE_MM);
  readonly sizePixels = new Vector2(1, 1);
  private readonly controls: OrbitControls;
  private radiusMm = 1;
  private turn: { from: Pose; to: Pose; startMs: number } | undefined;

  constructor(canvas: HTMLCanvasElement, onChange: () => void) {
    this.camera.position.set(0, 0, EYE_DISTANCE_MM);
    this.controls = new OrbitControls(this.camera, canvas);
    this.controls.minZoom = 0.25;
    this.controls.maxZoom = 20;
    this.controls.addEventListener("change", onChange);
    this.controls.addEventListener("start", () => (this.turn = undefined));
  }

  get direction(): Vector3 {
    return this.camera.position.clone().sub(this.controls.target).normalize();
  }

  get pixelsPerMm(): number {
    return (this.camera.zoom * this.sizePixels.y) / (2 * this.camera.top);
  }

  /** In CSS pixels from the canvas's top left corner. */
  project(point: Vector3): Vector2 {
    const { x, y } = point.clone().project(this.camera);
    return new Vector2((1 + x) / 2, (1 - y) / 2).multiply(this.sizePixels);
  }

  resize(width: number, height: number): void {
    this.sizePixels.set(Math.max(width, 1), Math.max(height, 1));
    this.adopt(this.pose());
  }

  resetZoom(): void {
    this.camera.zoom = 1;
  }

  /** Frames `bounds`, at the user's zoom, with the subject in sight. */
  aim(bounds: Sphere, jump: boolean, subject?: Subject, chamber?: Chamber): void {
    const from = this.pose();
    const to = { ...from, centre: bounds.center.clone(), radiusMm: bounds.radius };
    if (subject) {
      const { point } = subject;
      // With no wall to hide the point, there is no side to face it from.
      const faced = chamber && !point.equals(chamber.bounds.center);
      const outward = faced ? point.clone().sub(chamber.bounds.center).normalize() : from.direction;
      const directions = goodDirections(subject, outward, from.direction);
      to.direction = directions.find((way) => !chamber?.hides(point, way)) ?? from.direction;
      // Leaves the point no further from the middle of the screen than it is without zoom.
      to.centre.lerp(point, Math.max(0, 1 - 1 / this.camera.zoom));
    }
    const atOnce = jump || matchMedia("(prefers-reduced-motion: reduce)").matches;
    this.turn = { from, to, startMs: atOnce ? -Infinity : performance.now() };
  }

  /** Moves on with a turn, and says whether any of it is left. */
  advance(): boolean {
    if (!this.turn) return false;
    const { from, to, startMs } = this.turn;
    // Quick at first, so that the view keeps up when one target follows hard on another.
    const share = 1 - (1 - Math.min((performance.now() - startMs) / TURN_MS, 1)) ** 2;
    this.adopt({
      centre: from.centre.clone().lerp(to.centre, share),
      direction: turned(from.direction, to.direction, share),
      radiusMm: MathUtils.lerp(from.radiusMm, to.radiusMm, share),
    });
    if (share === 1) this.turn = undefined;
    return share < 1;
  }

  private pose(): Pose {
    const { direction, radiusMm } = this;
    return { centre: this.controls.target.clone(), direction, radiusMm };
  }

  private adopt({ centre, direction, radiusMm }: Pose): void {
    this.radiusMm = radiusMm;
    const { x: width, y: height } = this.sizePixels;
    const mmPerHalf = (MARGIN * radiusMm) / Math.min(width, height);
    const [right, top] = [width * mmPerHalf, height * mmPerHalf];
    Object.assign(this.camera, { left: -right, right, top, bottom: -top });
    this.camera.updateProjectionMatrix();
    this.controls.target.copy(centre);
    this.camera.position.copy(centre).addScaledVector(direction, EYE_DISTANCE_MM);
    this.controls.update();
  }
}
