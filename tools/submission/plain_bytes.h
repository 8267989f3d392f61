#pragma once

#include <cstring>
#include <optional>
#include <string_view>

namespace buddylab {

// A struct with no pointers in it as the bytes that go to a driver.
template <class Plain>
std::string_view bytes_of(const Plain& value) {
  return {reinterpret_cast<const char*>(&value), sizeof value};
}

// The reverse. Nothing, if the number of bytes is wrong.
template <class Plain>
std::optional<Plain> from_bytes(std::string_view bytes) {
  Plain value;
  if (bytes.size() != sizeof value) return std::nullopt;
  std::memcpy(&value, bytes.data(), bytes.size());
  return value;
}

}  // namespace buddylab
