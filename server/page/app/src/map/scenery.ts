import type { Matrix4, Sphere, Vector3 } from "three";

import type { Advice } from "../data/advice";
import type { Frame } from "../data/history";
import type { MapPoint, PlacedPace } from "../data/points";
import type { Point, Touch } from "../data/types";
import type { LatScale } from "./lat_scale";
import type { Chamber, Surface } from "./surface";

/** Everything that the views show of one step. */
export interface Scenery {
  frame: Frame;
  advice: Advice;
  scale: LatScale;
  surface: Surface | undefined;
  /** The chambers, touches and paces that the user has not hidden. */
  chambers: Chamber[];
  touches: Touch[];
  paces: PlacedPace[];
  bounds: Sphere;
  /** Where early meets late, in a circuit. */
  seam: Vector3 | undefined;
  toUpright: Matrix4;
  hasAxes: boolean;
  showsIsochrones: boolean;
  showsPath: boolean;
  showsNumbers: boolean;
  picked: MapPoint | undefined;
  truth: Point | undefined;
}
