import { check } from "./respline_page.js";
import { element, reporting } from "./elements.js";

export function setUpChecks(isSoftware) {
  const button = element("check");
  button.disabled = false;
  button.onclick = async () => {
    button.disabled = true;
    await reporting("check-status", async (say) => {
      // A software adapter would take minutes over the full sizes.
      const { table, json, failures } = await check(isSoftware, (name) => say(`${name}…`));
      element("results").textContent = table;
      element("report").textContent = json;
      if (failures.length > 0) throw new Error(failures.join("; "));
      return `All passed.${isSoftware ? " These are a software adapter's times." : ""}`;
    });
    button.disabled = false;
  };
}
