#pragma once

#include <cstddef>
#include <cstdlib>
#include <memory>

namespace buddylab {

// An array of fixed length, all zero at first. It stands in for std::vector in code that is linked
// with a C submission, where there is no C++ runtime.
template <class T>
class Array {
 public:
  explicit Array(std::size_t count) : items_(static_cast<T*>(std::calloc(count + 1, sizeof(T)))) {
    if (!items_) std::abort();
  }
  T& operator[](std::size_t index) const { return items_.get()[index]; }

 private:
  struct Free {
    void operator()(T* items) const { std::free(static_cast<void*>(items)); }
  };
  std::unique_ptr<T, Free> items_;
};

}  // namespace buddylab
