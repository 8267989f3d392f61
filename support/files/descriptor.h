#pragma once

#include <string>
#include <string_view>

namespace buddylab {

// Owns a file descriptor, and closes it at the end of the scope. A number below 0 is no file.
class Descriptor {
 public:
  explicit Descriptor(int number = -1) : number_(number) {}
  Descriptor(Descriptor&& other) noexcept : number_(other.number_) { other.number_ = -1; }
  ~Descriptor() { close(); }

  // A file with no name that holds `bytes`, ready to be read from its start.
  static Descriptor in_memory(std::string_view bytes = {});

  int get() const { return number_; }
  // All that the file holds, wherever its position is.
  std::string contents() const;
  // Returns false, with errno set, unless every byte was written.
  bool write_all(std::string_view bytes) const;
  void close();

 private:
  int number_;
};

}  // namespace buddylab
