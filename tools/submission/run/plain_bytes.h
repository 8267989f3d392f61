#pragma once

#include <cstring>
#include <optional>
#include <string_view>

namespace buddylab {

// Views a struct, which must hold no pointers, as bytes that can be sent to a driver.
template <class Plain>
std::string_view bytes_of(const Plain& value) {
  return {reinterpret_cast<const char*>(&value), sizeof value};
}

// The inverse of bytes_of(). Returns nullopt if the number of bytes is wrong.
template <class Plain>
std::optional<Plain> from_bytes(std::string_view bytes) {
  Plain value;
  if (bytes.size() != sizeof value) return std::nullopt;
  std::memcpy(&value, bytes.data(), bytes.size());
  return value;
}

}  // namespace buddylab
