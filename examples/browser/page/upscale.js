import { Upscaler } from "./respline_page.js";
import { element, letThePageDraw, oneAtATime, reporting } from "./elements.js";

const BAND_PIXELS = 1 << 17;
const BAND_MULTIPLY_ADDS = 1e11;
// Browsers make no larger canvas.
const MOST_SIDE = 16384;

// Gives the most pixels that a band should have.
async function loadNetwork(upscaler, files) {
  const bytes = await Promise.all(files.map(async (file) => new Uint8Array(await file.arrayBuffer())));
  return Math.min(BAND_PIXELS, BAND_MULTIPLY_ADDS / upscaler.load(...bytes));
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
  if (Math.max(width, height) * scale > MOST_SIDE) {
    throw new Error(`At ${scale}×, ${file.name} would have a side of over ${MOST_SIDE} pixels.`);
  }
  Object.assign(before, { width, height });
  Object.assign(after, { width: width * scale, height: height * scale });
  before.getContext("2d").drawImage(picture, 0, 0);
  const pixels = before.getContext("2d").getImageData(0, 0, width, height).data;

  const start = performance.now();
  const upscaler = new Upscaler(machine, pixels, width, height);
  const backend = upscaler.backend;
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
  } finally {
    upscaler.free();
  }
  const seconds = ((performance.now() - start) / 1000).toFixed(2);

  URL.revokeObjectURL(download.href);
  download.href = URL.createObjectURL(await new Promise((done) => after.toBlob(done)));
  download.download = `${file.name.replace(/\.[^.]*$/, "")}-${scale}x.png`;
  download.hidden = false;
  return `${file.name}: ${width}×${height} to ${after.width}×${after.height} by ${model}, on ${backend}, in ${seconds} s.`;
}

export async function setUpUpscaling(machine) {
  let file;
  const update = oneAtATime((isOutdated) =>
    reporting("upscale-status", (say) => upscale(machine, file, say, isOutdated)));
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
  element("split").oninput = (event) => {
    element("before").style.clipPath = `inset(0 ${100 - event.target.value}% 0 0)`;
  };
  document.ondragover = (event) => event.preventDefault();
  document.ondrop = (event) => {
    event.preventDefault();
    choose(event.dataTransfer.files[0]);
  };
  const sample = new File([await (await fetch("text.png")).blob()], "text.png");
  if (!file) choose(sample);
}
