import init, { Machine } from "./respline_page.js";
import { setUpChecks } from "./checks.js";
import { setUpCurves } from "./curves.js";
import { reporting } from "./elements.js";
import { setUpUpscaling } from "./upscale.js";

await reporting("adapter", async () => {
  await init();
  const machine = await Machine.open();
  setUpUpscaling(machine);
  if (!machine.hasGpu) {
    for (const section of document.querySelectorAll(".needs-gpu")) section.remove();
    return "This browser has no WebGPU, so pictures are upscaled on cpu, and no curves are painted.";
  }
  const { info } = await navigator.gpu.requestAdapter();
  setUpCurves(machine);
  setUpChecks(info.isFallbackAdapter);
  const name = [info.vendor, info.architecture, info.description].filter(Boolean).join(" ");
  return `WebGPU on ${name || "an unnamed adapter"}${info.isFallbackAdapter ? ", a software adapter" : ""}.`;
});
