import { Upscaler } from "./respline_page.js";
import { hideComparison, showComparison } from "./comparison.js";
import { element, letThePageDraw, oneAtATime, reporting } from "./elements.js";

const BAND_PIXELS = 1 << 17;
const BAND_MULTIPLY_ADDS = 1e11;
// Some browsers make no larger canvas.
const MOST_SIDE = 16384;
const NETWORK_FILE = /\.(pth|pt|ckpt|safetensors|onnx|param|bin)$/i;

// Gives the most pixels that a band should have.
async function loadNetwork(upscaler, files) {
  const bytes = await Promise.all(files.map(async (file) => new Uint8Array(await file.arrayBuffer())));
  return Math.min(BAND_PIXELS, BAND_MULTIPLY_ADDS / upscaler.load(...bytes));
}

// False if the browser cannot hold such a canvas. It says so only by drawing nothing.
function resize(canvas, width, height) {
  if (Math.max(width, height) > MOST_SIDE) return false;
  Object.assign(canvas, { width, height });
  try {
    const [context, corner] = [canvas.getContext("2d"), [width - 1, height - 1, 1, 1]];
    context.fillRect(...corner);
    const holds = context.getImageData(...corner).data[3] === 255;
    context.clearRect(...corner);
    return holds;
  } catch {
    return false;
  }
}

async function upscale(machine, file, say, isOutdated) {
  const [before, after, download] = ["before", "after", "download"].map(element);
  const scale = Number(element("scale").value);
  // ncnn's .param goes before its .bin.
  const network = [...element("network").files].sort((a, b) => b.name.localeCompare(a.name));
  const model = network[0]?.name ?? element("model").value;
  download.hidden = true;
  const picture = await createImageBitmap(file).catch(() => {
    throw new Error(`${file.name} is not a picture that this browser reads.`);
  });
  const { width, height } = picture;
  const tooLarge = new Error(`At ${scale}×, ${file.name} would be ${width * scale}×${height * scale}, which is too large `
    + "for this browser's canvas. Choose a smaller scale, or use the respline command.");
  if (!resize(after, width * scale, height * scale) || !resize(before, width, height)) {
    hideComparison();
    throw tooLarge;
  }
  before.getContext("2d").drawImage(picture, 0, 0);
  const pixels = before.getContext("2d").getImageData(0, 0, width, height).data;
  showComparison();

  const start = performance.now();
  const upscaler = new Upscaler(machine, pixels, width, height);
  let backend;
  try {
    const bandPixels = network.length ? await loadNetwork(upscaler, network) : BAND_PIXELS;
    const bandRows = Math.ceil(bandPixels / width);
    for (let top = 0; top < height; top += bandRows) {
      if (isOutdated()) return "";
      say(`Upscaling: ${Math.round((100 * top) / height)}%`);
      await letThePageDraw();
      const band = await upscaler.band(top, Math.min(bandRows, height - top), scale, model);
      const data = new ImageData(new Uint8ClampedArray(band.buffer), after.width);
      after.getContext("2d").putImageData(data, 0, top * scale);
    }
    backend = upscaler.backend;
  } finally {
    upscaler.free();
  }
  const seconds = ((performance.now() - start) / 1000).toFixed(2);

  const result = await new Promise((done) => after.toBlob(done));
  if (!result) throw tooLarge;
  URL.revokeObjectURL(download.href);
  download.href = URL.createObjectURL(result);
  download.download = `${file.name.replace(/\.[^.]*$/, "")}-${scale}x.png`;
  download.hidden = false;
  return `${file.name}: ${width}×${height} to ${after.width}×${after.height} by ${model}, on ${backend}, in ${seconds} s.`;
}

// `opening` is the promise of a Machine.
export async function setUpUpscaling(opening) {
  // One may have been chosen before this script ran.
  let [file] = element("file").files;
  const update = oneAtATime((isOutdated) =>
    reporting("upscale-status", async (say) => upscale(await opening, file, say, isOutdated)));
  const choose = (chosen) => {
    file = chosen ?? file;
    if (file) update();
  };
  element("file").onchange = (event) => choose(event.target.files[0]);
  element("network").onchange = element("scale").onchange = () => choose();
  element("model").onchange = () => {
    element("network").value = "";
    choose();
  };
  document.ondragover = (event) => event.preventDefault();
  document.ondrop = (event) => {
    event.preventDefault();
    const dropped = [...event.dataTransfer.files];
    const network = new DataTransfer();
    dropped.filter(({ name }) => NETWORK_FILE.test(name)).forEach((one) => network.items.add(one));
    if (network.files.length > 0) element("network").files = network.files;
    choose(dropped.find(({ name }) => !NETWORK_FILE.test(name)));
  };
  choose();
  const sample = new File([await (await fetch("text.png")).blob()], "text.png");
  if (!file) choose(sample);
}
