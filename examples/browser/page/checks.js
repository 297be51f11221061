import { element, letThePageDraw, reporting } from "./elements.js";

// A software adapter would take minutes over the full sizes.
function jobs(machine, isSoftware) {
  const [width, height, count] = isSoftware ? [256, 144, 5000] : [1920, 1080, 100_000];
  const resize = (name, scale, model) => ({
    name: `${name}, ${width}×${height}`,
    unit: "codes",
    run: () => machine.checkResize(width, height, scale, model),
  });
  const curves = count.toLocaleString("en");
  return [
    resize("Lanczos3 at 2×", 2),
    resize("Lanczos3 to a quarter", 0.25),
    resize("Model fast at 2×", 2, "fast"),
    resize("Model best at 2×", 2, "best"),
    { name: `Flattening ${curves} cubics`, unit: "pixels", run: () => machine.checkPolylines(count) },
    { name: `Painting ${curves} strokes`, unit: "codes in the mean", run: () => machine.checkPainter(count) },
  ];
}

async function check(machine, isSoftware, say) {
  const results = element("results");
  results.replaceChildren();
  let failures = 0;
  for (const { name, unit, run } of jobs(machine, isSoftware)) {
    say(`${name}…`);
    await letThePageDraw();
    const { error, bound, device, whole, cpu } = await run();
    const passed = error <= bound;
    const verdict = `${passed ? "Passed" : "Failed"}: ${error.toPrecision(2)} ${unit}, of ${bound} allowed`;
    const times = [device, whole, cpu].map((time) => (time === undefined ? "" : `${time.toFixed(1)} ms`));
    const row = results.insertRow();
    for (const text of [name, verdict, ...times]) row.insertCell().textContent = text;
    row.classList.toggle("failed", !passed);
    failures += passed ? 0 : 1;
  }
  if (failures > 0) throw new Error(`${failures} of the checks failed.`);
  return `All passed.${isSoftware ? " These are a software adapter's times." : ""}`;
}

export function setUpChecks(machine, isSoftware) {
  const button = element("check");
  button.disabled = false;
  button.onclick = async () => {
    button.disabled = true;
    await reporting("check-status", (say) => check(machine, isSoftware, say));
    button.disabled = false;
  };
}
