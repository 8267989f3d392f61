// Every cause that buddylab can name. An assignment.toml may add some for its test programs.
#pragma once

#include <string_view>

namespace buddylab {

// One cause, as the catalogue has it. In each text, {} stands for what it is about, such as the
// name of a function. docs/causes.md lists them all, and a test keeps the two alike.
struct CatalogueEntry {
  // Its id. Where one id has several wordings, a colon and a word for the wording come after it.
  std::string_view key;
  std::string_view heading;
  std::string_view hint;  // Empty if a diagnosis writes its own, from the evidence.
  // The ids of broader mistakes that would explain this one, between spaces.
  std::string_view follows_from;

  std::string_view id() const { return key.substr(0, key.find(':')); }
};

// The causes that say what the mistake is, or what brings it out.
inline constexpr CatalogueEntry kMistakes[] = {
    // Any assignment.
    {"build/compiles", "It could not be built"},
    {"missing-{}", "{} is missing",
     "The task asks for this function, and the submission does not define it."},
    {"no-build/{}", "It cannot be built for {}"},
    {"out-of-time", "Time ran out before a check was finished",
     "No single call was too slow, but together they took too long. The staff are told."},
    {"rules/allocation", "The library's allocator is used"},
    {"rules/files", "Files are used"},
    {"rules/globals", "State is kept outside the heap"},
    {"rules/main", "There is a main function"},
    {"rules/stack", "Stack space is allocated at run time"},
    {"rules/system", "A forbidden system function is used"},
    {"rules/system-memory", "Memory is taken from the system"},
    {"speed", "The calls take more instructions than they need"},
    {"unsteady", "A failure that does not always happen",
     "The same calls went right when they were made again. Look for something that differs between "
     "runs, such as the time, a random number or an address."},

    // Traces.
    {"block-past-break", "A block runs past the break",
     "Every byte of a live block must lie below the break. Either virtual_sbrk was asked for too "
     "little, or too much was given back, or the block is not where it should be."},
    {"bookkeeping-in-block", "The allocator writes into a live block",
     "Every byte of a live block is the caller's, so the allocator may keep nothing there, and "
     "change nothing."},
    {"bookkeeping-in-block:read", "The allocator relies on what a live block holds",
     "The same calls work if nothing is written to the blocks, but every byte of a live block is "
     "the caller's to write."},
    {"double-free", "free does not refuse a block that is already free"},
    {"failed-{}-changes-heap", "A {} that fails does not leave the heap as it was"},
    {"footprint", "The bookkeeping is larger than it need be",
     "All memory but the arena counts: the rest of the heap, any variables, and anything written "
     "outside the heap."},
    {"free-bad-pointer", "free does not refuse a pointer that is not the start of a block"},
    {"free-null", "free does not refuse NULL"},
    {"free-result", "free returns non-zero after it has succeeded",
     "The block was freed correctly, but a free that succeeds must return 0."},
    {"free-result:any", "free returns non-zero for a live block"},
    {"free-result:code", "free refuses with the wrong result"},
    {"info-format", "virtual_info prints in the wrong form"},
    {"info-format:dump", "The dump does not show the heap as it is",
     "These calls all get the right blocks, so it is the dump that is wrong, or its form."},
    {"large-arena", "An arena of 2 GiB does not work",
     "The same calls work on a smaller scale. 2^31 does not fit in an int, and an arena that large "
     "takes several calls of virtual_sbrk."},
    {"live-block-handed-out", "A live block is handed out again"},
    {"malloc-zero:accepted", "malloc does not refuse size 0",
     "A request for 0 bytes must return NULL and allocate nothing."},
    {"narrow-counter", "It works in a small arena, but not in a large one"},
    {"no-arena", "virtual_info shows no arena",
     "After init, the arena is one free block, and virtual_info must show it."},
    {"realloc-accepts", "realloc succeeds although there is no room",
     "This size does not fit, even once the old block has been freed."},
    {"realloc-bad-pointer", "realloc does not refuse a pointer to no live block"},
    {"realloc-contents", "realloc does not carry the contents over"},
    {"realloc-contents:too-much", "realloc copies too much",
     "The copy runs past the end of the new block. Only the smaller of the old and the new size "
     "may be moved."},
    {"realloc-frees-late", "realloc refuses a size that fits once the old block is free",
     "This request fits once the old block has been freed and merged. realloc must choose as if it "
     "had been."},
    {"realloc-frees-late:placed", "realloc does not count the old block as free",
     "The new block was placed as if the old one were still live. realloc must choose as if it had "
     "been freed and merged first."},
    {"realloc-moves", "realloc moves a block that is large enough already",
     "Such a block must stay where it is."},
    {"realloc-not-restored", "A realloc that fails does not leave the heap as it was"},
    {"realloc-null", "realloc of NULL is not malloc",
     "realloc of NULL must do just what malloc does."},
    {"realloc-placement", "realloc leaves the wrong blocks",
     "Wherever it puts the block, that must be large enough, the others must stay as they are, and "
     "what it leaves behind must be freed and merged."},
    {"realloc-placement:as-if-freed", "realloc does not leave the heap that free and malloc would",
     "A free of this block and then a malloc of this size give the expected heap. realloc must "
     "give the same."},
    {"realloc-refuses", "realloc fails although there is room",
     "A free and then a malloc of this size succeed, so realloc must too."},
    {"realloc-stays", "realloc leaves a block where it is, when it should move"},
    {"realloc-zero", "realloc to size 0 is not free",
     "realloc to size 0 must do just what free does, and then return NULL."},
    {"realloc-zero:keeps", "realloc to size 0 is not free",
     "realloc to size 0 must make the block's memory available again, as free does.", "no-reuse"},
    {"realloc-zero:refuses", "realloc to size 0 is not refused",
     "It must return NULL, and leave the block as it is."},
    {"refused-sbrk", "A refusal from virtual_sbrk is mishandled",
     "These calls go wrong only when virtual_sbrk refuses. It then returns (void *)-1, not NULL, "
     "and the call that needed the memory must fail and change nothing."},
    {"size-overflow", "A size of about 2^31 or more is mishandled"},
    {"small-request", "A very small request is mishandled"},
    {"tests/own-traces", "Your own traces miss some mistakes"},
    {"wrong-address", "The wrong address is returned for the right block",
     "virtual_info shows the right block, but a pointer that was returned is not its block's "
     "address."},
    {"{}-does-nothing", "{} never does its job",
     "No call of {} did what it was asked to, in any check. Until one does, it earns nothing for "
     "the calls that it rightly refuses."},

    // Buddies.
    {"buddy-not-free", "A block merges with a buddy that is not all free"},
    {"free-block-lost", "A free block is lost"},
    {"keeps-upper-half", "A split keeps the wrong half",
     "When a block is halved, the request goes into the lower half."},
    {"merges-neighbours", "Blocks that are not buddies are merged"},
    {"merging-stops-early", "Free buddies are left unmerged"},
    {"min-size-zero", "It does not work when min_size is 0",
     "The same calls work with every size doubled, so the trouble is min_size 0. One byte is then "
     "a valid block, of order 0."},
    {"not-lowest-address", "Of equal free blocks, the lowest is not taken"},
    {"not-smallest-block", "malloc does not take the smallest block that fits"},
    {"one-block-arena", "It does not work in an arena of one block",
     "The same calls work in arenas of two and of four blocks. When initial_size equals min_size, "
     "the arena is still one usable block."},
    {"wrong-block-size", "A request gets a block of the wrong size"},
    {"wrong-counter", "A counter does not agree with the heap",
     "These calls all get the right blocks, so it is the count that is wrong."},

    // The memory group.
    {"outside-heap", "Bytes outside the heap are touched",
     "The heap is only the bytes from heapstart up to the break. Get bytes from virtual_sbrk "
     "before you touch them, and leave them alone once you have given them back."},
    {"outside-heap:init", "init writes outside the heap",
     "Either it has not got all the memory that it uses, or a pointer is worked out wrongly."},
    {"realloc-copies-new-size", "realloc copies more than the old block holds",
     "realloc reads past the end of the old block. Only the smaller of the old and the new size "
     "may be copied."},
    {"uninitialised", "Bytes are read that hold no value",
     "New heap bytes, like local variables, hold arbitrary values until you write to them. Either "
     "one is not initialised, or an index or a loop strays onto bytes that hold nothing."},
    {"uninitialised:given-back", "Bytes that were given back are relied on",
     "These calls work only if bytes that were given back to virtual_sbrk still hold their old "
     "contents when it hands them out again. It promises no such thing."},
    {"uninitialised:sbrk", "New heap bytes are taken to be zero",
     "These calls work when new heap bytes are zero, but virtual_sbrk promises no such thing."},

    // The fit policies.
    {"cuts-high-end", "A block is cut from the wrong end of its hole",
     "A block is cut from the low end of its hole, not the high end."},
    {"exact-fit", "A hole that is only just large enough is passed over"},
    {"info-sizes", "virtual_info prints the wrong sizes"},
    {"next-fit-address", "The search starts from the wrong address"},
    {"no-merge", "The space of free neighbours is not used as one block", "", "no-reuse"},
    {"no-wrap", "The search does not wrap round"},
    {"remainder", "What is left of a hole is dealt with wrongly"},
    {"wrong-policy", "The hole is chosen by another policy"},

    // Any placement.
    {"block-past-break:outside", "A block is not inside the heap",
     "Every byte of a live block must lie between the start of the heap and its present end."},
    {"counted-build", "It goes wrong when its instructions are counted",
     "These calls go right in the usual build. Code that does anything undefined may act "
     "differently in each."},
    {"free-null:not-accepted", "free does not accept NULL", "free of NULL must do nothing."},
    {"freed-space-lost", "Freed space does not serve a later request",
     "The same request succeeds in a fresh heap. It is refused once these blocks have been freed, "
     "so their space is not used again, or not merged, or is counted wrongly."},
    {"heap-exhausted", "The heap grows until it runs out",
     "The live blocks would fit many times over, so either freed memory is not being reused, or "
     "far too much is asked for.",
     "no-reuse"},
    {"init-fails", "init reports failure", "The heap is large enough, so it must report success."},
    {"init-keeps-state", "init does not start afresh",
     "These calls work once, but not a second time in the same process. init must reset every "
     "variable, and what the heap held before means nothing."},
    {"misaligned", "A block is not aligned",
     "Every address that is returned must be aligned, so the first block, each header and each "
     "size have to keep to that."},
    {"no-reuse", "Freed memory is not used again"},
    {"out-of-memory", "Running out of memory is mishandled",
     "The same calls work in a larger heap. A request for which there is no room must return NULL "
     "and change nothing."},
    {"outside-heap:written", "Bytes outside the heap are written",
     "Headers, footers and end markers must lie inside the heap too."},
    {"own-check", "The allocator's own check rejects a heap that works",
     "These calls give the right results. So either the check is wrong, or it has found damage "
     "that has done no harm yet."},
    {"realloc-grows", "realloc goes wrong when a block grows"},
    {"realloc-moves:in-place", "realloc does not resize in place"},
    {"realloc-shrinks", "realloc goes wrong when a block shrinks or keeps its size"},
    {"size-overflow:not-refused", "A request that is too large is not refused cleanly",
     "It must return NULL and change nothing."},
    {"spoilt-footer", "A footer does not agree with its header"},
    {"spoilt-link", "A link is left pointing at the wrong place"},
    {"spoilt-size", "The sizes in the headers do not lead from block to block"},
    {"uninitialised:dirty", "The heap's bytes are taken to be zero",
     "These calls work on a heap of zeros, but not on one that holds other bytes, as it may."},
    {"unrounded-size", "A size that is no multiple of 8 is mishandled",
     "The same calls work if each size is rounded up to a multiple of 8."},
    {"utilisation", "The heap is larger than it need be"},

    // Exact placement.
    {"call-lines", "A call does not print its line"},
    {"double-free:harm", "A second free of a block does harm"},
    {"free-bad-pointer:harm", "A free of a pointer that is no block does harm"},
    {"leak-warning", "A leak gets no warning"},
    {"malloc-zero", "A request for 0 bytes is mishandled",
     "The same calls work if they ask for 1 byte instead."},
    {"not-{}", "The hole is not chosen by {}"},
    {"payload-offset", "The first payload is in the wrong place"},
    {"pool-full", "A request for which there is no room is mishandled"},
    {"stale-hole", "A block is cut from where a hole began before it merged"},

    // Test programs.
    {"test-does-not-build", "A test program cannot be built with it",
     "It compiles with the course's own headers."},

    // The rover.
    {"bad-heap", "mm_init does not refuse an unusable heap"},
    {"block-outside-heap", "A block does not lie inside the heap",
     "Some of the bytes that were asked for lie outside the range that mm_init was given."},
    {"containment", "Damage to one block is not contained",
     "After damage to one block, a call that does not need that block was refused. It succeeds "
     "without the damage."},
    {"damage-hidden-by-{}", "{} makes damage look sound", "", "damage-unnoticed"},
    {"damage-unnoticed", "A flipped bit in a payload goes unnoticed",
     "One bit was flipped, and mm_read gave it as if it were right."},
    {"double-free:ignored", "A second free is not ignored"},
    {"flips-cancel", "Two flipped bits go unnoticed",
     "The same bit was flipped in two bytes of a payload, and mm_read gave them as if they were "
     "right.",
     "damage-unnoticed"},
    {"half-written-reused", "A live block is handed out after an interrupted write",
     "The new block shares bytes with one that has not been freed. It does not if the write is "
     "allowed to finish."},
    {"long-read", "A read that goes past the end of a block is mishandled",
     "The task says how a read that asks for more than the block has is answered."},
    {"no-merging", "Free neighbours do not serve one larger request",
     "The request is larger than any one block that was freed, but fits in the space that they "
     "leave together.",
     "space-not-reused"},
    {"no-quarantine", "A damaged block is handed out again",
     "The allocator had refused this block as damaged. It was freed, and its memory was then given "
     "to another request."},
    {"no-room-after-realloc", "Space is lost when blocks are resized and freed",
     "The request was refused although the live blocks leave ample room for it.",
     "space-not-reused no-merging refused-realloc"},
    {"outside-heap:rover", "Memory outside the heap is read or written",
     "Bytes next to the heap had changed."},
    {"overhead", "The bookkeeping is larger than it need be"},
    {"overlap", "A live block is handed out again",
     "The new block shares bytes with one that has not been freed."},
    {"overruns-buffer", "mm_read copies more than was asked for",
     "Bytes after the end of the caller's buffer were changed."},
    {"past-the-end", "A range past the end of a block is not safely refused"},
    {"pattern-lost-in-init", "mm_init does not keep the pattern",
     "More than a quarter of an empty heap differs from the five bytes that it arrived with."},
    {"pattern-not-restored", "Freed bytes do not go back to the pattern",
     "After mm_free, bytes of the payload differ from the pattern that the heap arrived with.",
     "space-not-reused pattern-lost-in-init"},
    {"realloc-loses-data", "A resized block loses its contents",
     "After mm_realloc, a read gave bytes other than those that had been written."},
    {"realloc-moves:rover", "mm_realloc moves a block that still fits",
     "The new size is no larger than the old one, and the block was moved."},
    {"realloc-null-or-zero", "mm_realloc mishandles NULL or size 0",
     "mm_realloc of NULL gave no block. There was room, if each earlier mm_realloc to size 0 freed "
     "its block.",
     "refused-realloc space-not-reused"},
    {"realloc-null-or-zero:zero", "mm_realloc mishandles NULL or size 0",
     "mm_realloc to size 0 returned a block."},
    {"refused-after-realloc", "A {} is refused after mm_realloc"},
    {"refused-init", "mm_init refuses a usable heap",
     "Any heap of 8,000 bytes or more must be accepted, at any address."},
    {"refused-malloc", "mm_malloc refuses though there is room",
     "It returned NULL, although the live blocks and the bookkeeping that the task allows leave "
     "room."},
    {"refused-partial-{}", "A {} of part of a block is refused"},
    {"refused-realloc", "mm_realloc refuses though there is room",
     "It returned NULL for a sound block, although the live blocks leave ample room."},
    {"refused-realloc-after-free", "mm_realloc refuses though there is room",
     "It returned NULL for a sound block, although the live blocks leave ample room.",
     "refused-realloc space-not-reused no-merging"},
    {"refused-{}", "A {} of a sound block is refused"},
    {"short-write", "A short write is not refused"},
    {"silent-stats", "mm_heap_stats prints nothing",
     "Nothing reached standard output during the call."},
    {"space-not-reused", "Freed space is not used again",
     "The request was refused, although a block at least as large had been freed."},
    {"stray-pointer", "A pointer that is not a block is not safely refused"},
    {"survival", "A storm costs more than it need"},
    {"too-large", "A request that is too large is not safely refused"},
    {"torn-write", "An interrupted write is read as a mixture",
     "Only some of the bytes that mm_write changed arrived, and mm_read gave data that is neither "
     "the old nor the new.",
     "damage-unnoticed"},
    {"trusts-damage", "Damage in the heap leads a call astray",
     "After the damage a call crashed, never returned, or used memory that it must not. It does "
     "not without the damage."},
    {"trusts-interrupted-call", "What an interrupted call leaves behind leads a call astray", "",
     "trusts-damage"},
    {"use-after-free", "A freed block is not safely refused", "", "space-not-reused"},
    {"wide-damage-unnoticed", "Damaged data is passed off as right",
     "After the damage, mm_read succeeded with bytes other than those that were written.",
     "damage-unnoticed flips-cancel trusts-damage"},
    {"wrong-count", "A read or a write returns the wrong number",
     "The call must return the length that it was given, or -1."},
    {"wrong-data", "A read does not give what was written",
     "mm_read succeeded, with bytes other than those of the last mm_write."},
};

// The causes that say only what is seen to go wrong. Any of the above is preferred to them.
inline constexpr CatalogueEntry kSymptoms[] = {
    {"arena-total", "The blocks do not add up to the arena"},
    {"crash-in-{}", "{} crashes", "The call is a sound one, and it never returned."},
    {"exit-in-{}", "{} ends the program", "The call is a sound one, and it never returned."},
    {"flood-in-{}", "{} prints too much", "The call was stopped at the limit on output."},
    {"free-leaves-block", "free does not free a live block",
     "This pointer is the start of a live block, and the heap is the same after free as before."},
    {"hang-in-{}", "{} does not return in time",
     "The call used more CPU time than the task allows."},
    {"malloc-refuses", "{} fails although there is room",
     "NULL is right only if the request cannot be met."},
    {"not-power-of-two", "A block's size is not a power of two"},
    {"prints-too-much", "A test program prints too much"},
    {"runaway-recursion", "A recursion has no end",
     "The calls nest until the stack runs out, so these arguments never reach a base case."},
    {"too-slow", "A test program does not finish in time"},
    {"unknown/crash/{}", "A test program crashes"},
    {"unknown/{}", "{} goes wrong"},
    {"unknown/{}/accepts", "{} succeeds when it should fail"},
    {"unknown/{}/damage", "{} changes a live block"},
    {"unknown/{}/misaligned", "{} returns a misaligned block"},
    {"unknown/{}/not-copied", "{} loses the contents"},
    {"unknown/{}/out-of-order", "{} returns a block in the wrong place"},
    {"unknown/{}/outside-heap", "{} leaves a block outside the heap"},
    {"unknown/{}/overlap", "{} returns a block that overlaps another"},
    {"unknown/{}/refuses", "{} fails when it should succeed"},
    {"unknown/{}/stops", "{} does not return"},
    {"unknown/{}/stops:crash", "{} crashes",
     "The call is a sound one. If the line that crashes is right, a size, an index or a link that "
     "it follows is not: print the bookkeeping after each call to see which call spoils it."},
    {"unknown/{}/stops:exit", "{} ends the program"},
    {"unknown/{}/stops:flood", "{} prints without end"},
    {"unknown/{}/stops:info", "virtual_info does not return after {}"},
    {"unknown/{}/stops:own-check", "The check of the heap does not return after {}"},
    {"unknown/{}/wrong-heap", "{} leaves the wrong blocks"},
    {"unknown/{}:script", "Something goes wrong",
     "The steps that are listed show it, but no cause was found."},
};

}  // namespace buddylab
