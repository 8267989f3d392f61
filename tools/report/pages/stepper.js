// Shows the heaps of some calls one step at a time. Without scripts, all the frames are shown.

// For each of `calls`, the one of `candidates` that is about it, if any. Both are in order, and
// either may have some that the other lacks.
function pairUp(calls, candidates, textOf) {
  let end = candidates.length;
  return calls.slice().reverse().map((call) => {
    const at = candidates.slice(0, end).findLastIndex((each) => textOf(each) === call);
    if (at >= 0) end = at;
    return candidates[at];
  }).reverse();
}

for (const stepper of document.querySelectorAll(".stepper")) {
  const frames = [...stepper.querySelectorAll(".frame")];
  const heap = stepper.querySelector(".heap") && heapView(stepper.querySelector(".heap"));
  const calls = heap ? heap.picture.steps.map((step) => step.call) : frames.map((frame) => frame.dataset.step);
  if (calls.length === 0) continue;
  const trace = stepper.querySelector(".trace");
  const lineOf = pairUp(calls, [...trace.children], (line) => line.textContent);
  // The frames end at the call that leaves a wrong heap, which need not be the last.
  const stepOfFrame = pairUp(frames.map((frame) => frame.dataset.step), [...calls.keys()], (i) => calls[i]);
  const [back, forward, position] = [make("button", "← Back"), make("button", "Next →"), make("span")];
  position.setAttribute("aria-live", "polite");
  stepper.querySelector(".frames").prepend(make("div", back, " ", forward, " ", position));

  let current = 0;
  const show = (index) => {
    current = Math.max(0, Math.min(calls.length - 1, index));
    frames.forEach((frame, i) => { frame.hidden = stepOfFrame[i] !== current; });
    trace.querySelector("[aria-current]")?.removeAttribute("aria-current");
    lineOf[current]?.setAttribute("aria-current", "step");
    if (lineOf[current]) centre(trace, lineOf[current]);
    back.setAttribute("aria-disabled", current === 0);
    forward.setAttribute("aria-disabled", current === calls.length - 1);
    position.replaceChildren(`Step ${current + 1} of ${calls.length}: `, make("code", calls[current]));
    heap?.show(current);
  };
  back.addEventListener("click", () => show(current - 1));
  forward.addEventListener("click", () => show(current + 1));
  lineOf.forEach((line, i) => line?.addEventListener("click", () => show(i)));
  stepper.addEventListener("keydown", (event) => {
    const move = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    // In a box that scrolls sideways, the arrows do that.
    if (!move || event.altKey || event.target.matches(".source, .scroll")) return;
    event.preventDefault();
    show(current + move);
  });
  // A finding opens at the call that does the harm.
  const harmful = stepOfFrame.at(-1) ?? heap?.picture.words.find((word) => word.is_focus)?.from;
  show(stepper.dataset.starts === "first" ? 0 : harmful ?? calls.length - 1);
}
