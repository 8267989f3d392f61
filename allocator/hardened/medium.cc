#include "allocator/hardened/medium.h"

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <span>

#include "allocator/contents.h"
#include "allocator/hardened/codeword.h"
#include "allocator/hardened/crc.h"

namespace buddylab::hardened {

bool Medium::decode(RecordCopies where, std::span<std::byte> codeword) const {
  const std::size_t data_bytes = codeword.size() - kCheckBytes;
  const auto is_blank = [&] {
    return is_filled(codeword.data(), codeword.size(), static_cast<unsigned char>(codeword[0]));
  };
  // Prefer a copy that is valid as it stands to one that needs correcting.
  for (const bool correcting : {false, true}) {
    for (const std::size_t offset : {where.first, where.second}) {
      std::memcpy(codeword.data(), at(offset), codeword.size());
      const std::uint32_t syndrome = crc_(seed(where), codeword.data(), data_bytes / 8) ^
                                     peek<std::uint32_t>(&codeword[data_bytes]);
      if (is_blank()) continue;
      if ((correcting ? correct_two_bits(codeword, syndrome) : syndrome == 0) && !is_blank())
        return true;
    }
  }
  return false;
}

void Medium::repair(std::size_t offset, std::span<const std::byte> codeword) {
  if (std::memcmp(at(offset), codeword.data(), codeword.size()) == 0 || !count_repair()) return;
  store_fence();
  std::memcpy(at(offset), codeword.data(), codeword.size());
  store_fence();
}

}  // namespace buddylab::hardened
