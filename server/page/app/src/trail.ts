// The catheter's path: bold over the last moves, and a fine line before them.

import { BufferGeometry, Group, Line, LineBasicMaterial, type Vector3 } from "three";
import { Line2 } from "three/addons/lines/Line2.js";
import { LineGeometry } from "three/addons/lines/LineGeometry.js";
import { LineMaterial } from "three/addons/lines/LineMaterial.js";

import { RECENT_COUNT } from "./touch_dots";

/** More moves than this would only veil the map. */
const MAX_MOVES = 200;
const WIDTH_REM = 0.14;
/** A move is a chord through the chamber, so the wall must not hide it. */
const STYLE = { color: 0xc9d6e6, transparent: true, depthTest: false, depthWrite: false };

export class Trail {
  private readonly older = new Line(new BufferGeometry(), new LineBasicMaterial(STYLE));
  private readonly recent = new Line2(new LineGeometry(), new LineMaterial(STYLE));
  readonly object = new Group().add(this.older, this.recent);

  constructor() {
    this.recent.material.opacity = 0.55;
    this.show([]);
  }

  resize(pixelsPerRem: number): void {
    this.recent.material.linewidth = WIDTH_REM * pixelsPerRem;
  }

  show(path: Vector3[]): void {
    this.object.visible = path.length > 1;
    if (!this.object.visible) return;
    this.older.material.opacity = Math.max(Math.min(12 / path.length, 0.4), 0.1);
    this.older.geometry.dispose();
    this.older.geometry = new BufferGeometry().setFromPoints(path.slice(-MAX_MOVES - 1));
    this.recent.geometry.dispose();
    this.recent.geometry = new LineGeometry().setFromPoints(path.slice(-RECENT_COUNT));
  }
}
