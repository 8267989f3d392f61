// Shows the heaps of a reproducer one step at a time. Without scripts, all of them are shown.
for (const stepper of document.querySelectorAll(".stepper")) {
  const frames = [...stepper.querySelectorAll(".frame")];
  if (frames.length < 2) continue;
  const trace = stepper.querySelector(".trace");
  // The frames end at the call that leaves a wrong heap, which need not be the last.
  const lines = [...trace.children].filter((line) => line.textContent !== "info");
  const last = lines.findLastIndex((line) => line.textContent === frames.at(-1).dataset.step);
  const calls = lines.slice(0, last < 0 ? undefined : last + 1).slice(-frames.length);
  const controls = document.createElement("div");
  const [back, forward, position] = ["button", "button", "span"].map((tag) => document.createElement(tag));
  back.textContent = "← Back";
  forward.textContent = "Next →";
  controls.append(back, " ", forward, " ", position);
  frames[0].before(controls);

  let current = 0;
  const show = (index) => {
    current = Math.max(0, Math.min(frames.length - 1, index));
    frames.forEach((frame, i) => { frame.hidden = i !== current; });
    calls.forEach((line) => line.removeAttribute("aria-current"));
    calls[current].setAttribute("aria-current", "step");
    trace.scrollTop = calls[current].offsetTop - trace.clientHeight / 2;
    back.setAttribute("aria-disabled", current === 0);
    forward.setAttribute("aria-disabled", current === frames.length - 1);
    position.textContent = `Step ${current + 1} of ${frames.length}`;
  };
  back.addEventListener("click", () => show(current - 1));
  forward.addEventListener("click", () => show(current + 1));
  stepper.addEventListener("keydown", (event) => {
    const move = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (!move) return;
    event.preventDefault();
    show(current + move);
  });
  show(frames.length - 1);
}
