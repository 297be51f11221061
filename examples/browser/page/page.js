import init, { Machine } from "./respline_page.js";
import { setUpChecks } from "./checks.js";
import { setUpCurves } from "./curves.js";
import { element, reporting } from "./elements.js";
import { setUpUpscaling } from "./upscale.js";

function goOnWithoutGpu(cause) {
  for (const section of document.querySelectorAll(".needs-gpu")) section.remove();
  return `${cause}, so pictures are upscaled on cpu, and no curves are painted.`;
}

// The picture's controls work from the start, and wait for this.
const opening = init().then(() => Machine.open());
setUpUpscaling(opening);

await reporting("adapter", async () => {
  const machine = await opening;
  if (!machine.hasGpu) {
    const { refusal } = machine;
    return goOnWithoutGpu(refusal ? `The browser refused the GPU (${refusal})` : "This browser has no WebGPU");
  }
  const info = (await navigator.gpu.requestAdapter())?.info ?? {};
  setUpCurves(machine);
  setUpChecks(info.isFallbackAdapter);
  const name = [info.vendor, info.architecture, info.description].filter(Boolean).join(" ");
  return `WebGPU on ${name || "an unnamed adapter"}${info.isFallbackAdapter ? ", a software adapter" : ""}.`;
});

const cause = await (await opening).whenLost();
element("adapter").textContent = goOnWithoutGpu(`The GPU was lost (${cause})`);
element("adapter").classList.add("failed");
