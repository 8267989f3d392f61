#pragma once

#include <cstddef>

namespace buddylab::preload {

// One huge block, in address space that it has to itself. The system can resize that without
// copying or touching a page.
//
// A guarded mapping, for the debugging variant, has a debug::Frame around its block.
class Mapping {
 public:
  // Sets nothing, so that a table of these touches no page until it is used.
  Mapping() = default;
  // pointer() is nullptr if the system refuses.
  Mapping(std::size_t size, std::size_t alignment, bool is_guarded, const void* caller);

  std::byte* pointer() const { return pointer_; }
  std::size_t usable_size() const;
  // Where a guarded block was allocated, or nullptr.
  const void* caller() const;

  // Each changes nothing and returns false if a guard was overwritten, which it reports, or if the
  // system refuses.
  bool resize(std::size_t size, const void* caller);
  bool release(const void* caller);

 private:
  bool is_guarded() const { return front_ != 0; }
  std::size_t bytes_for(std::size_t size) const;
  void place(void* start, std::size_t size, const void* caller);
  bool approve(const void* caller) const;

  std::byte* pointer_;
  std::size_t front_;  // The bytes before the pointer.
  std::size_t bytes_;  // Of the whole mapping.
};

}  // namespace buddylab::preload
