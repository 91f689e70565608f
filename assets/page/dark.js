// The server chooses the plots' colours for white paper. These are their counterparts on dark paper.

const prefersDark = matchMedia("(prefers-color-scheme: dark)");
const DARK_PAPER = [20, 25, 31]; // --paper in page.css
const LIGHTEST = 240;
const LEAST_BRIGHTNESS = 155;

function onDarkPaper([r, g, b]) {
  const brightness = 0.299 * r + 0.587 * g + 0.114 * b;
  const isGrey = Math.max(r, g, b) - Math.min(r, g, b) < 32;
  // Greys and pale tints keep their distance from the paper. Other colours only must not be dim.
  if (isGrey || brightness > 215) {
    const distance = 1 - brightness / 255;
    return [r, g, b].map((c, k) => c - brightness + DARK_PAPER[k] + distance * (LIGHTEST - DARK_PAPER[k]));
  }
  const white = Math.max(0, (LEAST_BRIGHTNESS - brightness) / (255 - brightness));
  return [r, g, b].map((c) => c + white * (255 - c));
}

