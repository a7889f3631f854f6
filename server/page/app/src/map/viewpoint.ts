// The camera: the user's orbit and zoom, and smooth turns. It is orthographic, as in mapping
// systems, so a millimetre is the same length all over the screen.
//
// The camera lives in the upright frame, where x is the patient's left, y the head and z the chest,
// so that an orbit keeps the head up. Callers speak in the frame of the touches.

import { MathUtils, Matrix4, OrthographicCamera, Quaternion, Vector2, Vector3 } from "three";
import { OrbitControls } from "three/addons/controls/OrbitControls.js";

import { toVector } from "../data/history";
import type { PatientAxes, Point } from "../data/types";

/** Beyond any position that the server accepts. */
export const EYE_DISTANCE_MM = 40_000;
/** Room around the map for the target's ring. */
const MARGIN = 1.08;
const TURN_MS = 700;

export interface Pose {
  centre: Vector3;
  /** The unit vector from the centre to the eye. */
  direction: Vector3;
  radiusMm: number;
}

/** From the frame of the touches to the upright one. It mirrors a left-handed frame, as it must. */
export function uprighting(axes: PatientAxes | undefined): Matrix4 {
  if (!axes) return new Matrix4();
  const unit = (axis: Point): Vector3 => toVector(axis).normalize();
  return new Matrix4()
    .makeBasis(unit(axes.left), unit(axes.superior), unit(axes.anterior))
    .invert();
}

/** Turns `from` towards `to` by a share of the angle between them. */
export function turned(from: Vector3, to: Vector3, share: number): Vector3 {
  const whole = new Quaternion().setFromUnitVectors(from, to);
  return from.clone().applyQuaternion(new Quaternion().slerp(whole, share));
}

export class Viewpoint {
  readonly camera = new OrthographicCamera(-1, 1, 1, -1, 0, 2 * EYE_DISTANCE_MM);
  readonly sizePixels = new Vector2(1, 1);
  toUpright = new Matrix4();
  radiusMm = 1;
  private readonly controls: OrbitControls;
  private turn: { from: Pose; to: Pose; startMs: number } | undefined;

  constructor(canvas: HTMLCanvasElement, onChange: () => void, onHandled: () => void) {
    this.camera.position.set(0, 0, EYE_DISTANCE_MM);
    this.controls = new OrbitControls(this.camera, canvas);
    this.controls.minZoom = 0.25;
    this.controls.maxZoom = 20;
    this.controls.addEventListener("change", onChange);
    this.controls.addEventListener("start", () => (this.turn = undefined));
    this.controls.addEventListener("end", onHandled);
  }

  get uprightDirection(): Vector3 {
    return this.camera.position.clone().sub(this.controls.target).normalize();
  }

  get direction(): Vector3 {
    return this.fromUpright(this.uprightDirection);
  }

  /** The direction once any turn under way has ended. */
  get heading(): Vector3 {
    return this.fromUpright(this.turn?.to.direction ?? this.uprightDirection);
  }

  get pixelsPerMm(): number {
    return (this.camera.zoom * this.sizePixels.y) / (2 * this.camera.top);
  }

  fromUpright(direction: Vector3): Vector3 {
    return direction.clone().transformDirection(this.toUpright.clone().invert());
  }

  /** From -1 to 1 across the view, up it and into it. */
  toClip(point: Point): Vector3 {
    return toVector(point).applyMatrix4(this.toUpright).project(this.camera);
  }

  /** In CSS pixels from the canvas's top left corner. */
  project(point: Point): Vector2 {
    const { x, y } = this.toClip(point);
    return new Vector2((1 + x) / 2, (1 - y) / 2).multiply(this.sizePixels);
  }

  resize(width: number, height: number): void {
    this.sizePixels.set(Math.max(width, 1), Math.max(height, 1));
    this.adopt(this.pose());
  }

  /** Starts a turn to `pose`, at the user's zoom. */
  aim({ centre, direction, radiusMm }: Pose, jump: boolean): void {
    const to = {
      centre: centre.clone().applyMatrix4(this.toUpright),
      direction: direction.clone().transformDirection(this.toUpright),
      radiusMm,
    };
    const from = this.pose();
    const still =
      from.centre.distanceTo(to.centre) + Math.abs(from.radiusMm - radiusMm) < 0.01 &&
      from.direction.distanceTo(to.direction) < 1e-4;
    const atOnce = jump || still || matchMedia("(prefers-reduced-motion: reduce)").matches;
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

  /** In the upright frame, as is the pose that `adopt` takes. */
  private pose(): Pose {
    const { uprightDirection: direction, radiusMm } = this;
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
    this.camera.updateMatrixWorld();
  }
}
