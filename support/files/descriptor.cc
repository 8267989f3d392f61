#include "support/files/descriptor.h"

#include <sys/mman.h>
#include <unistd.h>
#include <cerrno>
#include <system_error>

namespace buddylab {

Descriptor Descriptor::in_memory(std::string_view bytes) {
  Descriptor file(memfd_create("buddylab", MFD_CLOEXEC));
  if (file.get() < 0 || !file.write_all(bytes) || lseek(file.get(), 0, SEEK_SET) != 0) {
    throw std::system_error(errno, std::generic_category(), "cannot make a file in memory");
  }
  return file;
}

std::string Descriptor::contents() const {
  std::string bytes;
  char buffer[1 << 16];
  for (ssize_t count = 0;
       (count = pread(number_, buffer, sizeof buffer, static_cast<off_t>(bytes.size()))) > 0;) {
    bytes.append(buffer, count);
  }
  return bytes;
}

bool Descriptor::write_all(std::string_view bytes) const {
  while (!bytes.empty()) {
    const ssize_t count = write(number_, bytes.data(), bytes.size());
    if (count < 0) return false;
    bytes.remove_prefix(count);
  }
  return true;
}

void Descriptor::close() {
  if (number_ >= 0) ::close(number_);
  number_ = -1;
}

}  // namespace buddylab
