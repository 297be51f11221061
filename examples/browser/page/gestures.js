// Calls `move` as one pointer drags or two pinch. It is given where their middle was and is, in the
// element's CSS pixels, and how much further apart they are.
export function followPointers(target, move) {
  const held = new Map();
  const grip = () => {
    const [a, b = a] = held.values();
    return { x: (a.x + b.x) / 2, y: (a.y + b.y) / 2, span: Math.hypot(a.x - b.x, a.y - b.y) };
  };
  target.onpointerdown = (event) => {
    if (event.target.matches("input")) return;
    target.setPointerCapture(event.pointerId);
    held.set(event.pointerId, placeIn(target, event));
  };
  target.onpointermove = (event) => {
    if (!held.has(event.pointerId)) return;
    const from = grip();
    held.set(event.pointerId, placeIn(target, event));
    const to = grip();
    move(from, to, from.span > 0 && to.span > 0 ? to.span / from.span : 1);
  };
  target.onpointerup = target.onpointercancel = (event) => held.delete(event.pointerId);
}

export function placeIn(target, event) {
  const { left, top } = target.getBoundingClientRect();
  return { x: event.clientX - left, y: event.clientY - top };
}
