#include "support/digest.h"

#include <fmt/core.h>
#include <nettle/sha2.h>
#include <cstdint>

#include "support/files/files.h"

namespace buddylab {

std::string digest(std::string_view bytes) {
  sha256_ctx context;
  std::uint8_t sum[SHA256_DIGEST_SIZE];
  sha256_init(&context);
  sha256_update(&context, bytes.size(), reinterpret_cast<const std::uint8_t*>(bytes.data()));
  sha256_digest(&context, sizeof sum, sum);
  std::string hex;
  for (const std::uint8_t byte : sum) hex += fmt::format("{:02x}", byte);
  return hex;
}

std::string digest_files(const Files& files) {
  std::string listing;
  for (const auto& [path, bytes] : files) listing += digest(path) + digest(bytes);
  return digest(listing);
}

}  // namespace buddylab
