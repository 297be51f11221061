export const element = (id) => document.getElementById(id);

// Shows the text that `work` gives, or its error.
export async function reporting(id, work) {
  const status = element(id);
  status.classList.remove("failed");
  try {
    status.textContent = await work((text) => { status.textContent = text; });
  } catch (error) {
    status.textContent = error.message;
    status.classList.add("failed");
  }
}

// Gives a function that runs `work`, or if that is running, has it run once more afterwards.
export function oneAtATime(work) {
  let running = false;
  let wanted = false;
  return async () => {
    wanted = true;
    if (running) return;
    running = true;
    while (wanted) {
      wanted = false;
      await work(() => wanted);
    }
    running = false;
  };
}

export const letThePageDraw = () => new Promise((resume) => setTimeout(resume));
