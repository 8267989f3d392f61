/* All else stays private, so a program may have a virtual_sbrk or a buddylab heap of its own. */
{
  global:
    aligned_alloc; calloc; free; malloc; malloc_usable_size; memalign; posix_memalign; pvalloc;
    realloc; reallocarray; valloc;
  local: *;
};
