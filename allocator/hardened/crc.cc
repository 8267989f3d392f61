#include "allocator/hardened/crc.h"

#include <array>
#include <cstddef>
#include <cstdint>

#if defined(__x86_64__)
#include <cpuid.h>
#elif defined(__aarch64__)
#include <sys/auxv.h>
#endif

namespace buddylab::hardened {
namespace {

// kTables[k][b] is what byte b adds to the state when k more bytes follow it.
constexpr auto kTables = [] {
  std::array<std::array<std::uint32_t, 256>, 8> tables{};
  for (std::uint32_t byte = 0; byte < 256; ++byte) {
    std::uint32_t state = byte;
    for (auto& table : tables) {
      for (int bit = 0; bit < 8; ++bit) state = Crc::shift(state);
      table[byte] = state;
    }
  }
  return tables;
}();

}  // namespace

std::uint32_t Crc::by_table(std::uint32_t state, const std::byte* data, std::size_t words) {
  for (std::size_t i = 0; i < words; ++i) {
    const std::uint64_t word = peek<std::uint64_t>(data + 8 * i) ^ state;
    state = 0;
#pragma GCC unroll 8
    for (std::size_t byte = 0; byte < 8; ++byte)
      state ^= kTables[7 - byte][word >> 8 * byte & 0xff];
  }
  return state;
}

#if defined(__GLIBC__) && (defined(__x86_64__) || defined(__aarch64__))

// Asking the processor whether it has the instruction is slow, and an allocator may not have a
// global variable in which to keep the answer. So loader_found_crc is an indirect function (ifunc):
// the dynamic loader runs the resolver once, and binds the name to `yes` or `no`. The resolver runs
// before any sanitizer has started, so it must not be instrumented.
namespace {

bool yes() { return true; }
bool no() { return false; }

extern "C" [[gnu::no_sanitize("address", "thread", "undefined")]] decltype(&yes)
buddylab_resolve_crc([[maybe_unused]] std::uint64_t capabilities) {
#if defined(__x86_64__)
  unsigned eax, ebx, ecx, edx;
  __cpuid(1, eax, ebx, ecx, edx);
  return (ecx & bit_SSE4_2) != 0 ? yes : no;
#else
  return (capabilities & HWCAP_CRC32) != 0 ? yes : no;
#endif
}

}  // namespace

[[gnu::ifunc("buddylab_resolve_crc")]] bool loader_found_crc();

bool Crc::cpu_has_instruction() { return loader_found_crc(); }

#else

bool Crc::cpu_has_instruction() { return false; }

#endif

}  // namespace buddylab::hardened
