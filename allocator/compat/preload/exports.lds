/* Every other symbol is hidden, so a program may have a virtual_sbrk or a heap of its own. */
{
  global:
    aligned_alloc; calloc; free; malloc; malloc_usable_size; memalign; posix_memalign; pvalloc;
    realloc; reallocarray; valloc;
  local: *;
};
