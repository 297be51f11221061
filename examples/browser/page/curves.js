import { CurveCanvas } from "./respline_page.js";
import { element, oneAtATime, reporting } from "./elements.js";
import { followPointers, placeIn } from "./gestures.js";

const STEP = 2;
const KEY_PIXELS = 40;
// The scene's units across the canvas, before any zoom.
const FIRST_WIDTH = 1.8;

export function setUpCurves(machine) {
  const canvas = element("curves");
  const curves = new CurveCanvas(machine, canvas, 100_000);
  // The scene's point at the canvas's centre.
  const first = { zoom: 1, x: 0, y: 0 };
  const view = { ...first };
  // CSS pixels to the scene's unit.
  const scale = () => (view.zoom * canvas.clientWidth) / FIRST_WIDTH;
  const middle = () => ({ x: canvas.clientWidth / 2, y: canvas.clientHeight / 2 });

  const paint = oneAtATime(() => reporting("curves-status", async () => {
    const [width, height] = [canvas.clientWidth, canvas.clientHeight]
      .map((side) => Math.max(1, Math.round(side * devicePixelRatio)));
    const [zoom, pixels] = [view.zoom, scale() * devicePixelRatio];
    const start = performance.now();
    curves.resize(width, height);
    await curves.paint(pixels, width / 2 - view.x * pixels, height / 2 - view.y * pixels, devicePixelRatio);
    return `At ${zoom.toFixed(1)}×, a frame took ${(performance.now() - start).toFixed(1)} ms.`;
  }));

  // Brings what is at `from` to `to`, and zooms about it.
  const move = (from, to, factor) => {
    const [before, centre] = [scale(), middle()];
    view.zoom = Math.min(Math.max(view.zoom * factor, 0.05), 1e6);
    for (const axis of ["x", "y"]) {
      view[axis] += (from[axis] - centre[axis]) / before - (to[axis] - centre[axis]) / scale();
    }
    paint();
  };
  const zoomBy = (factor) => () => move(middle(), middle(), factor);
  const panBy = (x, y) => () => move({ x: x * KEY_PIXELS, y: y * KEY_PIXELS }, { x: 0, y: 0 }, 1);
  const reset = () => {
    Object.assign(view, first);
    paint();
  };
  const keys = {
    "+": zoomBy(STEP),
    "=": zoomBy(STEP),
    "-": zoomBy(1 / STEP),
    0: reset,
    ArrowLeft: panBy(-1, 0),
    ArrowRight: panBy(1, 0),
    ArrowUp: panBy(0, -1),
    ArrowDown: panBy(0, 1),
  };

  followPointers(canvas, move);
  canvas.onwheel = (event) => {
    event.preventDefault();
    const pointer = placeIn(canvas, event);
    move(pointer, pointer, Math.exp(-event.deltaY / 400));
  };
  canvas.onkeydown = (event) => {
    if (!keys[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    keys[event.key]();
  };
  element("zoom-in").onclick = keys["+"];
  element("zoom-out").onclick = keys["-"];
  element("reset").onclick = reset;
  // This also paints the first frame.
  new ResizeObserver(() => canvas.isConnected && paint()).observe(canvas);
}
