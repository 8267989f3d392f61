// Draws a HeapPicture: the memory after one call, and the source line that wrote the chosen word.
const sources = JSON.parse(document.getElementById("sources").textContent);

// Makes an element from a description such as "div.row.word". Text is only ever added as text.
function make(description, ...children) {
  const [tag, ...classes] = description.split(".");
  const element = document.createElement(tag);
  element.classList.add(...classes);
  element.append(...children);
  return element;
}

const bytes = (count) => `${count} byte${count === 1 ? "" : "s"}`;

// Scrolls a box, and not the page, until one of its children is in the middle.
function centre(box, child) {
  box.scrollTop += child.getBoundingClientRect().top - box.getBoundingClientRect().top - box.clientHeight / 2;
}

// What there is to show at a step, in the order of the rows: the variables, and then by offset.
function itemsAt(picture, index) {
  const isThere = (each) => each.from <= index && index < each.until;
  const words = picture.words.filter(isThere);
  const heapEnd = picture.steps.slice(0, index + 1).findLast((step) => step.heap_end >= 0)?.heap_end;
  const placed = [
    ...(heapEnd === undefined ? [] : [{ offset: heapEnd, size: 0, edge: "the break" }]),
    ...picture.blocks.filter(isThere).map((block) => ({ ...block, block })),
    ...words.filter((word) => !word.variable).map((word) => ({ ...word, word })),
  ].sort((one, other) => one.offset - other.offset);

  const items = words.filter((word) => word.variable).map((word) => ({ word }));
  const targets = words.filter((word) => word.is_link).map((word) => word.target).sort((a, b) => a - b);
  let reached = Math.min(0, placed[0]?.offset ?? 0);
  let blocksEnd = -Infinity;
  for (const item of placed) {
    // A gap is divided wherever a link points into it, so that the arrow has a row to end at.
    for (const end of [...targets.filter((target) => target < item.offset), item.offset]) {
      if (end <= reached) continue;
      items.push({ offset: reached, size: end - reached });
      reached = end;
    }
    const isOutside = heapEnd !== undefined && (item.offset < 0 || item.offset + item.size > heapEnd);
    const overlaps = item.offset < blocksEnd && item.size > 0 && (item.block || picture.are_blocks_filled);
    items.push({ ...item, fault: overlaps ? "inside a live block" : isOutside ? "outside the heap" : "" });
    reached = Math.max(reached, item.offset + item.size);
    if (item.block) blocksEnd = Math.max(blocksEnd, item.offset + item.size);
  }
  return items;
}

function rowOf(item, index) {
  const { word, block, edge, fault } = item;
  const isChanged = word && word.from === index && word.is_new;
  const hex = word && /^\d{2,}$/.test(word.value) ? `0x${Number(word.value).toString(16)}` : "";
  const label = word ? (isChanged ? "* " : "") + word.value : block?.name ?? edge ?? bytes(item.size);
  const aside = fault || (block ? bytes(block.size) : hex);
  const row = make(`div.row.${word ? "word" : block ? "block" : edge ? "edge" : "gap"}`,
      make("span", word?.variable || item.offset), make("span", make("span", label), make("small", aside)));
  row.classList.toggle("changed", Boolean(isChanged));
  row.classList.toggle("wrong", Boolean(fault));
  row.setAttribute("role", "option");
  if (!word) row.setAttribute("aria-disabled", true);
  return row;
}

// An arrow for each link, in the margin beside the rows. The longer a link, the further out it runs.
function drawLinks(items, chosen) {
  const svg = (tag) => document.createElementNS("http://www.w3.org/2000/svg", tag);
  const links = svg("svg");
  links.classList.add("links");
  links.setAttribute("aria-hidden", true);
  for (const item of items.filter((each) => each.word?.is_link)) {
    const to = item.word.target;
    const target = items.find((each) => each.offset === to) ??
        items.findLast((each) => each.offset <= to && to < each.offset + each.size);
    if (!target) continue;
    const from = item.row.offsetTop + item.row.offsetHeight / 2 + 3;
    const end = target.row.offsetTop + 6;
    const reach = Math.min(66, 18 + Math.abs(end - from) / 6);
    const arrow = svg("path");
    arrow.setAttribute("d", `M0 ${from} C${reach} ${from} ${reach} ${end} 2 ${end} m6 -4 l-6 4 l6 4`);
    arrow.classList.toggle("chosen", item === chosen);
    links.append(arrow);
  }
  return links;
}

function showSource(pane, place) {
  const lines = (sources[place?.file] ?? "").split("\n");
  if (!place || place.line > lines.length) return pane.replaceChildren();
  const numbered = lines.map((text, i) => `${String(i + 1).padStart(4)}  ${text}\n`);
  const mark = make("mark", numbered[place.line - 1]);
  pane.replaceChildren(numbered.slice(0, place.line - 1).join(""), mark, numbered.slice(place.line).join(""));
  centre(pane, mark);
}

function showWriter(view, picture, word) {
  const [text, pane] = [view.querySelector(".writer"), view.querySelector(".source")];
  const writer = word && picture.writers[word.writer];
  showSource(pane, writer?.stack[0]);
  if (!word) return text.replaceChildren("The allocator has written nothing that is still there.");
  const callers = writer.stack.flatMap((place, i) => {
    const button = make("button", `${place.file}:${place.line}`);
    button.addEventListener("click", () => showSource(pane, place));
    return [i === 0 ? ", by " : ", called from ", button, ` in ${place.function}`];
  });
  text.replaceChildren(word.variable || `Offset ${word.offset}`, ` (${bytes(word.size)}) was last written during `,
      make("code", writer.call), ...callers, ".");
}

// Returns the picture that is in `view`, and a function that shows one of its steps there.
function heapView(view) {
  const picture = JSON.parse(view.querySelector("script").textContent);
  const [memory, rows] = [view.querySelector(".memory"), view.querySelector(".rows")];
  let items = [];
  let chosen;
  // The place that the reader chose stays chosen from step to step.
  let kept = picture.words.findLast((word) => word.is_focus);
  const redrawLinks = () => {
    rows.querySelector(".links")?.remove();
    rows.append(drawLinks(items, chosen));
  };
  const choose = (item) => {
    chosen = item;
    for (const each of items.filter((other) => other.word)) {
      each.row.setAttribute("aria-selected", each === item);
      each.row.tabIndex = each === item ? 0 : -1;
    }
    showWriter(view, picture, item?.word);
    redrawLinks();
  };
  const pick = (item) => {
    kept = item.word;
    choose(item);
    item.row.focus();
  };
  rows.addEventListener("click", (event) => {
    const item = items.find((each) => each.word && each.row.contains(event.target));
    if (item) pick(item);
  });
  rows.addEventListener("keydown", (event) => {
    const words = items.filter((each) => each.word);
    const at = words.indexOf(chosen);
    const next = { ArrowUp: at - 1, ArrowDown: at + 1, Home: 0, End: words.length - 1 }[event.key];
    if (next === undefined) return;
    event.preventDefault();
    if (words[next]) pick(words[next]);
  });
  window.addEventListener("resize", redrawLinks);

  const show = (index) => {
    const step = picture.steps[index];
    const hadFocus = rows.contains(document.activeElement);
    view.hidden = false;
    view.querySelector(".outcome").replaceChildren(...(step.outcome ? [make("code", step.call), `: ${step.outcome}`] : []));
    view.querySelector(".printed").textContent = step.printed;
    drawSplits(view.querySelector(".splits"), step, picture.root_size);
    items = itemsAt(picture, index);
    for (const item of items) item.row = rowOf(item, index);
    rows.replaceChildren(...items.map((item) => item.row));
    const words = items.filter((each) => each.word);
    choose(words.find(({ word }) => word.offset === kept?.offset && word.variable === kept.variable) ??
        words.find((each) => each.row.classList.contains("changed")) ?? words[0]);
    if (chosen) centre(memory, chosen.row);
    if (hadFocus) (chosen?.row ?? view.parentNode.querySelector("button")).focus({ preventScroll: true });
  };
  return { picture, show };
}
