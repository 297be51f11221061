import { CurveCanvas } from "./respline_page.js";
import { element, oneAtATime, reporting } from "./elements.js";

export function setUpCurves(machine) {
  const canvas = element("curves");
  canvas.width = Math.round(canvas.clientWidth * devicePixelRatio);
  canvas.height = Math.round(canvas.clientHeight * devicePixelRatio);
  const curves = new CurveCanvas(machine, canvas, 100_000);
  const firstZoom = canvas.width / 1.8;
  // Pixels to the scene's unit, and the pixel that its origin is at.
  const view = { zoom: firstZoom, x: canvas.width / 2, y: canvas.height / 2 };
  const paint = oneAtATime(() => reporting("curves-status", async () => {
    const { zoom, x, y } = view;
    const start = performance.now();
    await curves.paint(zoom, x, y, devicePixelRatio);
    const time = (performance.now() - start).toFixed(1);
    return `Drag to pan, and scroll to zoom. At ${(zoom / firstZoom).toFixed(1)}×, a frame took ${time} ms.`;
  }));
  const pixelAt = (event) => ({
    x: (event.offsetX * canvas.width) / canvas.clientWidth,
    y: (event.offsetY * canvas.height) / canvas.clientHeight,
  });

  let held;
  canvas.onpointerdown = (event) => {
    canvas.setPointerCapture(event.pointerId);
    held = pixelAt(event);
  };
  canvas.onpointermove = (event) => {
    if (!canvas.hasPointerCapture(event.pointerId)) return;
    const pointer = pixelAt(event);
    view.x += pointer.x - held.x;
    view.y += pointer.y - held.y;
    held = pointer;
    paint();
  };
  canvas.onwheel = (event) => {
    event.preventDefault();
    const pointer = pixelAt(event);
    const zoom = Math.min(Math.max(view.zoom * Math.exp(-event.deltaY / 400), 20), 1e6 * firstZoom);
    view.x = pointer.x + ((view.x - pointer.x) * zoom) / view.zoom;
    view.y = pointer.y + ((view.y - pointer.y) * zoom) / view.zoom;
    view.zoom = zoom;
    paint();
  };
  paint();
}
