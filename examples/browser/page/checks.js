import { check } from "./respline_page.js";
import { element, reporting } from "./elements.js";

function showTable(jobs) {
  const table = element("results");
  const figure = (number) => (number === null ? "–" : Number(number.toPrecision(3)));
  const short = (number) => (number > 0 && number < 0.001 ? number.toExponential(1) : figure(number));
  table.tBodies[0].replaceChildren();
  for (const job of jobs) {
    const row = table.tBodies[0].insertRow();
    row.classList.toggle("failed", !job.passed);
    const figures = [job.difference, job.bound, job.device_ms, job.cpu_ms].map(short);
    for (const text of [job.name, job.passed ? "ok" : "failed", ...figures]) row.insertCell().textContent = text;
  }
  table.hidden = false;
}

export function setUpChecks(isSoftware) {
  const button = element("check");
  button.disabled = false;
  button.onclick = async () => {
    button.disabled = true;
    await reporting("check-status", async (say) => {
      // A software adapter would take minutes over the full sizes.
      const { json, failures } = await check(isSoftware, (name) => say(`${name}…`));
      showTable(JSON.parse(json).jobs);
      element("report").textContent = json;
      if (failures.length > 0) throw new Error(failures.join("; "));
      return `All passed.${isSoftware ? " These are a software adapter's times." : ""}`;
    });
    button.disabled = false;
  };
}
