// The picture before and after, on either side of a divider that belongs to the frame, and so is always in view.
import { element } from "./elements.js";
import { followPointers } from "./gestures.js";

const [frame, after, split, whole] = ["comparison", "after", "split", "whole"].map(element);
// The result's pixel that is at the frame's centre.
const centre = { x: 0, y: 0 };
let showsAll = false;

const clamp = (value, least, most) => Math.min(Math.max(value, least), most);

function layOut() {
  const room = { width: frame.parentElement.clientWidth, height: Math.min(480, 0.7 * innerHeight) };
  const fitting = Math.min(room.width / after.width, room.height / after.height, 1);
  const scale = showsAll ? fitting : 1;
  const width = Math.min(after.width * scale, room.width);
  const height = Math.min(after.height * scale, room.height);
  centre.x = clamp(centre.x, width / 2 / scale, after.width - width / 2 / scale);
  centre.y = clamp(centre.y, height / 2 / scale, after.height - height / 2 / scale);
  const lengths = {
    width,
    height,
    "--width": after.width * scale,
    "--left": Math.round(width / 2 - centre.x * scale),
    "--top": Math.round(height / 2 - centre.y * scale),
  };
  for (const [name, length] of Object.entries(lengths)) frame.style.setProperty(name, `${length}px`);
  frame.style.setProperty("--split", `${split.value}%`);
  frame.classList.toggle("pans", scale > fitting);
  whole.hidden = frame.hidden || fitting === 1;
  whole.ariaPressed = showsAll;
}

// Shows the canvases, at the sizes that they now have.
export function showComparison() {
  Object.assign(centre, { x: after.width / 2, y: after.height / 2 });
  frame.hidden = false;
  layOut();
}

export function hideComparison() {
  frame.hidden = whole.hidden = true;
}

split.oninput = layOut;
addEventListener("resize", layOut);
whole.onclick = () => {
  showsAll = !showsAll;
  layOut();
};
followPointers(frame, (from, to) => {
  centre.x += from.x - to.x;
  centre.y += from.y - to.y;
  layOut();
});
