/* What liballocator.so exports. */
{
  global: mm_*;
  local: *;
};
