// The source's probability as nested regions. A vertex's own chance says little, since it shrinks
// as the mesh grows finer.

/** The shares that the regions hold, and their sRGB colours, innermost first. */
export const REGIONS = [
  { share: 0.5, colour: [255, 226, 248] },
  { share: 0.8, colour: [255, 122, 217] },
  { share: 0.95, colour: [170, 56, 160] },
] as const;

/**
 * For each vertex, the share of the probability that lies where it is denser. The vertices under
 * 0.95 are then the smallest area that holds 95% of it.
 */
export function regionLevels(probability: Float32Array, areas: Float32Array): Float32Array {
  const density = probability.map((chance, i) => chance / Math.max(areas[i] ?? 0, 1e-6));
  const likely = Array.from(probability.keys()).filter((i) => (probability[i] ?? 0) > 1e-9);
  likely.sort((a, b) => (density[b] ?? 0) - (density[a] ?? 0));

  const total = probability.reduce((sum, chance) => sum + chance, 0);
  const levels = new Float32Array(probability.length).fill(1);
  let denser = 0;
  for (const i of likely) {
    levels[i] = denser / total;
    denser += probability[i] ?? 0;
  }
  return levels;
}
