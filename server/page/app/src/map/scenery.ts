import type { Matrix4, Sphere } from "three";

import type { Advice } from "../data/advice";
import type { Frame } from "../data/history";
import type { Point, Touch } from "../data/types";
import type { LatScale } from "./lat_scale";
import type { Chamber, Surface } from "./surface";

/** Everything that the views show of one step. */
export interface Scenery {
  frame: Frame;
  advice: Advice;
  scale: LatScale;
  surface: Surface | undefined;
  /** The chambers and touches that the user has not hidden. */
  chambers: Chamber[];
  touches: Touch[];
  bounds: Sphere;
  toUpright: Matrix4;
  hasAxes: boolean;
  showsIsochrones: boolean;
  showsPath: boolean;
  picked: Touch | undefined;
  truth: Point | undefined;
}
