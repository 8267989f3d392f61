// Draws the buddy blocks of one step as a tree, with the two halves of each split block below it.
function drawSplits(figure, step, rootSize) {
  const blocks = step.buddies.map(([offset, size, isLive], i) => ({ offset, size, isLive, name: step.buddy_names[i] }));
  figure.hidden = blocks.length === 0;
  if (figure.hidden) return;
  const node = (offset, size) => {
    const block = blocks.find((each) => each.offset <= offset && offset < each.offset + each.size);
    if (!block) return "";
    if (block.size >= size) {
      const label = `${block.isLive ? block.name || "live" : "free"} ${size}`;
      return make("div.node", make(block.isLive ? "span.live" : "span.hole", label));
    }
    return make("div.node", make("span", size),
        make("div.halves", node(offset, size / 2), node(offset + size / 2, size / 2)));
  };
  const end = blocks.at(-1).offset + blocks.at(-1).size;
  const roots = [];
  // A heap that doubles has roots smaller than the largest block.
  for (let offset = 0, size = rootSize; offset < end; offset += size) {
    while (size > end - offset) size /= 2;
    roots.push(node(offset, size));
  }
  figure.querySelector(".scroll").replaceChildren(make("div.halves", ...roots));
}
