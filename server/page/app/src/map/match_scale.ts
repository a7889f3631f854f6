// Which colour a pace's match has. The scale is fixed, so that a poor best match looks poor.

/** A match of this or less has the first colour, and a perfect one the last. */
export const POOR_MATCH = 0.6;

/** Evenly spaced sRGB colours. They differ by lightness alone, unlike those of the LATs. */
export const MATCH_PALETTE = [
  [20, 52, 64],
  [35, 150, 145],
  [225, 255, 245],
] as const;

const [POOR, FAIR, PERFECT] = MATCH_PALETTE.map((rgb) => `vec3(${rgb.join()}) / 255.0`);

export const MATCH_GLSL = `
  vec3 matchColour(float match) {
    float place = 2.0 * clamp((match - ${POOR_MATCH}) / (1.0 - ${POOR_MATCH}), 0.0, 1.0);
    return mix(mix(${POOR}, ${FAIR}, min(place, 1.0)), ${PERFECT}, max(place - 1.0, 0.0));
  }`;
