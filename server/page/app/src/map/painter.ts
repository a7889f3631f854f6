// Draws the wall and the touches. The views share one Scenes, and each has a Painter of its own.

import { DepthTexture, type Matrix4, WebGLRenderTarget, WebGLRenderer } from "three";

import { pixelsPerRem } from "../ui/dom";
import { type Cut, Paint } from "./paint";
import type { Chamber } from "./surface";
import { TouchDots } from "./touch_dots";
import { EYE_DISTANCE_MM, type Viewpoint } from "./viewpoint";
import { WallMesh } from "./wall_mesh";

export class Scenes {
  readonly paint = new Paint();
  readonly wall = new WallMesh(this.paint);
  readonly dots = new TouchDots(this.paint);

  turnUpright(toUpright: Matrix4): void {
    for (const { scene } of [this.wall, this.dots]) {
      scene.matrixAutoUpdate = false;
      scene.matrix.copy(toUpright);
      scene.updateMatrixWorld(true);
    }
  }
}

/** What differs from one view to the other. */
export interface Treatment {
  chambers: Chamber[];
  cut: Cut | undefined;
  isochroneMs: number;
}

export class Painter {
  private readonly renderer: WebGLRenderer;
  private readonly wallDepth = new DepthTexture(1, 1);
  private readonly depthTarget = new WebGLRenderTarget(1, 1, { depthTexture: this.wallDepth });

  /** Throws if the browser has no WebGL 2. */
  constructor(
    canvas: HTMLCanvasElement,
    private readonly scenes: Scenes,
  ) {
    this.renderer = new WebGLRenderer({ canvas, antialias: true, alpha: true });
    this.renderer.autoClear = false;
  }

  resize(width: number, height: number): void {
    this.renderer.setDrawingBufferSize(width, height, Math.min(devicePixelRatio, 2));
    this.depthTarget.setSize(width, height);
  }

  draw({ camera, radiusMm }: Viewpoint, { chambers, cut, isochroneMs }: Treatment): void {
    const { renderer } = this;
    const { paint, wall, dots } = this.scenes;
    paint.setCut(cut);
    wall.uniforms.isochroneMs.value = isochroneMs;
    wall.uniforms.dimMm.value.set(cut ? 0.6 : 0.15, cut ? 3 : 1);
    wall.uniforms.dimMm.value.multiplyScalar(radiusMm).addScalar(EYE_DISTANCE_MM);

    renderer.setRenderTarget(this.depthTarget);
    renderer.clear();
    renderer.render(wall.prepare(chambers, "depth"), camera);
    renderer.setRenderTarget(null);
    renderer.clear();
    renderer.render(wall.prepare(chambers, "colour"), camera);
    // A close-up has smaller dots, and none from behind, so that they leave the early area clear.
    const dotScale = pixelsPerRem() * renderer.getPixelRatio() * (cut ? 0.8 : 1);
    renderer.render(dots.prepare(this.wallDepth, dotScale, !cut), camera);
  }
}
