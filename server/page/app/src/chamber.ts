import {
  Box3,
  BufferAttribute,
  BufferGeometry,
  DoubleSide,
  Mesh,
  MeshLambertMaterial,
  Raycaster,
  Sphere,
  Vector3,
} from "three";

import type { Anatomy } from "./api";

/** A point this little behind the wall counts as on it: tips press in, and meshes are smoothed. */
export const WALL_TOLERANCE_MM = 4;

/** A sphere around the points, centred on their box. */
export function boundsOf(points: Vector3[]): Sphere {
  const centre = new Box3().setFromPoints(points).getCenter(new Vector3());
  return new Sphere().setFromPoints(points, centre);
}

/** The chamber's wall. It is left grey: only measured times are given a colour. */
export class Chamber {
  readonly mesh: Mesh<BufferGeometry, MeshLambertMaterial>;
  /** Around the triangles; a vertex that none uses does not count. */
  readonly bounds: Sphere;

  constructor(readonly anatomy: Anatomy) {
    const geometry = new BufferGeometry()
      .setAttribute("position", new BufferAttribute(anatomy.verticesMm, 3))
      .setIndex(new BufferAttribute(anatomy.triangles, 1));
    geometry.computeVertexNormals();
    this.mesh = new Mesh(geometry, new MeshLambertMaterial({ color: 0x56657a, side: DoubleSide }));
    this.bounds = boundsOf(
      Array.from(new Set(anatomy.triangles), (i) =>
        new Vector3().fromArray(anatomy.verticesMm, 3 * i),
      ),
    );
  }

  /** Whether the wall lies between `point` and an eye far off in the unit `direction`. */
  hides(point: Vector3, direction: Vector3): boolean {
    return new Raycaster(point, direction, WALL_TOLERANCE_MM).intersectObject(this.mesh).length > 0;
  }

  dispose(): void {
    this.mesh.removeFromParent();
    this.mesh.geometry.dispose();
    this.mesh.material.dispose();
  }
}
