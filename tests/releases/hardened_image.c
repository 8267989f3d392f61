// hardened_image write FILE: stores a hardened heap that has live blocks and holes.
// hardened_image read FILE: attaches such a heap, and exits 0 only if it is whole and usable.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "allocator.h"

enum { HEAP_BYTES = 16384, BLOCKS = 12, LARGEST_BLOCK = 1024 };

// The file is this struct. An offset of 0 stands for a block that was freed.
static struct {
  uint8_t heap[HEAP_BYTES];
  uint64_t offsets[BLOCKS];
} image;

static void require(int condition, const char* what) {
  if (condition) return;
  fprintf(stderr, "cannot %s\n", what);
  exit(1);
}

// Fills `bytes` with the contents of the block numbered `index`, and returns its size.
static int contents(int index, uint8_t* bytes) {
  const int size = 1 + 77 * index;
  for (int i = 0; i < size; i++) bytes[i] = (uint8_t)(31 * index + 7 * i);
  return size;
}

static void write_image(FILE* file) {
  for (int i = 0; i < HEAP_BYTES; i++) image.heap[i] = (uint8_t)"rover"[i % 5];
  require(mm_init(image.heap, HEAP_BYTES) == 0, "make the heap");
  for (int index = 0; index < BLOCKS; index++) {
    uint8_t bytes[LARGEST_BLOCK];
    const int size = contents(index, bytes);
    uint8_t* const block = mm_malloc(size);
    require(mm_write(block, 0, bytes, size) == size, "write a block");
    image.offsets[index] = block - image.heap;
  }
  for (int index = 1; index < BLOCKS; index += 3) {
    mm_free(image.heap + image.offsets[index]);
    image.offsets[index] = 0;
  }
  require(fwrite(&image, sizeof image, 1, file) == 1, "write the file");
}

static void read_image(FILE* file) {
  require(fread(&image, sizeof image, 1, file) == 1, "read the file");
  require(mm_attach(image.heap, HEAP_BYTES) == 0, "attach the heap");
  // New blocks must go into the holes, and not over the old blocks.
  uint8_t zeros[64] = {0};
  int added = 0;
  for (void* block = NULL; (block = mm_malloc(sizeof zeros)) != NULL; added++) {
    require(mm_write(block, 0, zeros, sizeof zeros) == sizeof zeros, "write a new block");
  }
  require(added >= 20, "allocate in the free space");
  for (int index = 0; index < BLOCKS; index++) {
    if (image.offsets[index] == 0) continue;
    uint8_t wanted[LARGEST_BLOCK];
    uint8_t found[LARGEST_BLOCK];
    const int size = contents(index, wanted);
    require(mm_read(image.heap + image.offsets[index], 0, found, size) == size &&
                memcmp(found, wanted, size) == 0,
            "read an old block back");
  }
}

int main(int argc, char** argv) {
  require(argc == 3, "run without `write FILE` or `read FILE`");
  const int writes = strcmp(argv[1], "write") == 0;
  FILE* const file = fopen(argv[2], writes ? "wb" : "rb");
  require(file != NULL, "open the file");
  (writes ? write_image : read_image)(file);
  return fclose(file) == 0 ? 0 : 1;
}
