// An allocator with an explicit free list, on a heap that extend_heap() makes longer.
#include <stdbool.h>
#include <stddef.h>
#include <string.h>

static void* extend_heap(int size);

// Each block has its size at both ends, and the lowest bit of that says whether it is live. Free
// blocks are in a list, and merge at once. A live block of no bytes stands at each end of the heap.
struct block {
  size_t tag;
  struct block* next;
  struct block* previous;
};

enum { WORD = sizeof(size_t), UNIT = 2 * WORD, SMALLEST = 4 * WORD };

static struct block* holes;

static size_t size_of(const struct block* block) { return block->tag & ~(size_t)1; }
static struct block* after(struct block* block) {
  return (struct block*)((char*)block + size_of(block));
}
static struct block* block_of(void* payload) { return (struct block*)((char*)payload - WORD); }
static size_t needed_for(size_t size) {
  return size <= UNIT ? SMALLEST : (size + UNIT + UNIT - 1) / UNIT * UNIT;
}

static void set_tags(struct block* block, size_t size, size_t is_live) {
  block->tag = size | is_live;
  ((size_t*)after(block))[-1] = block->tag;
}

static size_t take_from_list(struct block* hole) {
  *(hole->previous != NULL ? &hole->previous->next : &holes) = hole->next;
  if (hole->next != NULL) hole->next->previous = hole->previous;
  return size_of(hole);
}

static struct block* release(struct block* block) {
  size_t size = size_of(block);
  if ((after(block)->tag & 1) == 0) size += take_from_list(after(block));
  const size_t tag_before = ((size_t*)block)[-1];
  if ((tag_before & 1) == 0) {
    block = (struct block*)((char*)block - tag_before);
    size += take_from_list(block);
  }
  set_tags(block, size, 0);
  block->previous = NULL;
  block->next = holes;
  if (holes != NULL) holes->previous = block;
  return holes = block;
}

// Makes `size` bytes at `block` live, and frees what they have beyond `needed`.
static void* keep(struct block* block, size_t size, size_t needed) {
  const size_t kept = size - needed >= SMALLEST ? needed : size;
  set_tags(block, kept, 1);
  if (kept < size) {
    set_tags(after(block), size - kept, 1);
    release(after(block));
  }
  return (char*)block + WORD;
}

static struct block* grow(size_t size) {
  char* const old_end = extend_heap((int)size);
  if (old_end == (char*)-1) return NULL;
  struct block* const block = block_of(old_end);
  set_tags(block, size, 1);
  after(block)->tag = 1;
  return release(block);
}

static bool start_heap(void) {
  size_t* const ends = extend_heap(UNIT);
  if (ends == (size_t*)-1) return false;
  ends[0] = ends[1] = 1;
  holes = NULL;
  return true;
}

static void* list_malloc(size_t size) {
  if (size == 0 || size > 1 << 30) return NULL;
  const size_t needed = needed_for(size);
  struct block* hole = holes;
  while (hole != NULL && size_of(hole) < needed) hole = hole->next;
  if (hole == NULL) hole = grow(needed);
  return hole == NULL ? NULL : keep(hole, take_from_list(hole), needed);
}

static void list_free(void* block) {
  if (block != NULL) release(block_of(block));
}

static void* list_realloc(void* block, size_t size) {
  if (block == NULL) return list_malloc(size);
  if (size > 1 << 30) return NULL;
  if (size == 0) {
    list_free(block);
    return NULL;
  }
  struct block* const old = block_of(block);
  const size_t needed = needed_for(size);
  if (needed <= size_of(old)) return keep(old, size_of(old), needed);
  if ((after(old)->tag & 1) == 0 && needed <= size_of(old) + size_of(after(old))) {
    return keep(old, size_of(old) + take_from_list(after(old)), needed);
  }
  void* const moved = list_malloc(size);
  if (moved == NULL) return NULL;
  memcpy(moved, block, size_of(old) - UNIT);
  list_free(block);
  return moved;
}
