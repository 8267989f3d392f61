#include "allocator/hardened/medium.h"

namespace buddylab::hardened {

bool Medium::decode(Twin where, std::span<std::byte> codeword) const {
  const std::size_t data_bytes = codeword.size() - kCheckBytes;
  // A copy that is whole outranks one that has to be corrected.
  for (const bool correcting : {false, true}) {
    for (const std::size_t offset : {where.first, where.second}) {
      std::memcpy(codeword.data(), at(offset), codeword.size());
      const std::uint32_t syndrome = crc_(seed(where), codeword.data(), data_bytes / 8) ^
                                     peek<std::uint32_t>(&codeword[data_bytes]);
      if (correcting ? correct_two_bits(codeword, syndrome) : syndrome == 0) return true;
    }
  }
  return false;
}

void Medium::heal(std::size_t offset, std::span<const std::byte> codeword) {
  if (std::memcmp(at(offset), codeword.data(), codeword.size()) == 0 || !repairing()) return;
  in_order();
  std::memcpy(at(offset), codeword.data(), codeword.size());
  in_order();
}

}  // namespace buddylab::hardened
