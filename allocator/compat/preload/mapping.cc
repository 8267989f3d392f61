#include "allocator/compat/preload/mapping.h"

#include <cstddef>
#include <cstdio>

#include "allocator/break.h"
#include "allocator/compat/preload/system.h"
#include "allocator/debug/frame.h"
#include "allocator/debug/report.h"

namespace buddylab::preload {

using debug::Frame;
using debug::Site;

Mapping::Mapping(std::size_t size, std::size_t alignment, bool is_guarded, const void* caller)
    : pointer_(nullptr),
      front_(is_guarded ? align_up(Frame::kHeaderBytes, alignment) : 0),
      bytes_(0) {
  if (void* const start = reserve_aligned(bytes_for(size), alignment)) place(start, size, caller);
}

std::size_t Mapping::usable_size() const {
  return is_guarded() ? Frame::around(pointer_).size() : bytes_;
}

const void* Mapping::caller() const {
  return is_guarded() ? Frame::around(pointer_).site().code() : nullptr;
}

bool Mapping::resize(std::size_t size, const void* caller) {
  if (!approve(caller)) return false;
  void* const start = resize_reserved(pointer_ - front_, bytes_, bytes_for(size));
  if (start != nullptr) place(start, size, caller);
  return start != nullptr;
}

bool Mapping::release(const void* caller) {
  if (!approve(caller)) return false;
  unreserve(pointer_ - front_, bytes_);
  return true;
}

std::size_t Mapping::bytes_for(std::size_t size) const {
  return align_up(front_ + size + (is_guarded() ? Frame::kLeastOverhead : 0), page_size());
}

void Mapping::place(void* start, std::size_t size, const void* caller) {
  pointer_ = static_cast<std::byte*>(start) + front_;
  bytes_ = bytes_for(size);
  if (is_guarded())
    Frame::around(pointer_).stamp(size, bytes_ - front_ + Frame::kHeaderBytes,
                                  Site::of_code(caller), 0);
}

bool Mapping::approve(const void* caller) const {
  if (!is_guarded() || Frame::around(pointer_).guards_intact()) return true;
  debug::print_at(stderr, debug::kBugPrefix, Site::of_code(caller), debug::kWildWrite,
                  static_cast<void*>(pointer_));
  return false;
}

}  // namespace buddylab::preload
