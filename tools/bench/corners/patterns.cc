// patterns NAME SCALE: uses malloc in one awkward but ordinary way, and prints the seconds that it
// took and the most KiB that were in memory. With no arguments, it lists the names.
#include <chrono>
#include <cstddef>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <fstream>
#include <string>
#include <string_view>
#include <thread>
#include <utility>
#include <vector>

namespace {

constexpr std::size_t kPage = 4096;
constexpr std::size_t kMiB = 1 << 20;

// Blocks that a pattern keeps until the program ends.
std::vector<char*> kept;

// Resizes or allocates a block, and writes its last byte.
char* resize(char* block, std::size_t size) {
  auto* const resized = static_cast<char*>(std::realloc(block, size));
  if (resized == nullptr) std::abort();
  resized[size - 1] = 1;
  return resized;
}

void grow_by_bytes(std::size_t scale) {
  char* buffer = nullptr;
  for (std::size_t size = 1; size <= scale * 100'000; ++size) buffer = resize(buffer, size);
  kept.push_back(buffer);
}

void grow_in_turns(std::size_t scale) {
  kept.resize(100);
  for (std::size_t size = 16; size <= scale * 16'000; size += 16) {
    for (char*& buffer : kept) buffer = resize(buffer, size);
  }
}

void grow_between_small_blocks(std::size_t scale) {
  char* buffer = nullptr;
  for (std::size_t size = kPage; size <= scale * 2 * kMiB; size += kPage) {
    buffer = resize(buffer, size);
    kept.push_back(resize(nullptr, 24));
  }
  kept.push_back(buffer);
}

// The same without realloc, as a string that is rebuilt each time grows.
void replace_between_small_blocks(std::size_t scale) {
  char* buffer = nullptr;
  for (std::size_t size = kPage; size <= scale * kMiB / 2; size += kPage) {
    std::free(
        std::exchange(buffer, static_cast<char*>(std::memset(resize(nullptr, size), 1, size))));
    kept.push_back(resize(nullptr, 24));
  }
  kept.push_back(buffer);
}

void move_untouched(std::size_t scale) {
  char* const block = resize(nullptr, scale * 100 * kMiB);
  kept.push_back(resize(nullptr, kMiB));
  kept.push_back(resize(block, scale * 500 * kMiB));
}

void calloc_untouched(std::size_t scale) {
  while (kept.size() < scale * 100)
    kept.push_back(static_cast<char*>(std::calloc(1, kMiB - kPage)));
}

// Each round fills the heap with larger blocks than the last, and frees all but one in 64.
void sawtooth(std::size_t scale) {
  for (std::size_t size = 24; size < kPage; size += size / 2) {
    std::vector<char*> blocks(scale * 4 * kMiB / size);
    for (char*& block : blocks) block = resize(nullptr, size);
    for (std::size_t i = 0; i < blocks.size(); ++i) {
      if (i % 64 == 0) kept.push_back(std::exchange(blocks[i], nullptr));
      std::free(blocks[i]);
    }
  }
}

void refill_large_block(std::size_t scale) {
  for (int round = 0; round < 100; ++round) {
    const std::size_t size = scale * 2 * kMiB;
    std::free(std::memset(resize(nullptr, size), 1, size));
  }
}

void threads(std::size_t scale) {
  const auto churn = [] {
    std::vector<char*> blocks(64);
    for (std::size_t i = 0; i < 100'000; ++i)
      std::free(std::exchange(blocks[i % 64], resize(nullptr, 16 + (i * 37 % 500))));
    for (char* const block : blocks) std::free(block);
  };
  std::vector<std::jthread> all;
  while (all.size() < scale * 4) all.emplace_back(churn);
}

constexpr std::pair<std::string_view, void (*)(std::size_t)> kPatterns[] = {
    {"grow-by-bytes", grow_by_bytes},
    {"grow-in-turns", grow_in_turns},
    {"grow-between", grow_between_small_blocks},
    {"replace-between", replace_between_small_blocks},
    {"move-untouched", move_untouched},
    {"calloc-untouched", calloc_untouched},
    {"sawtooth", sawtooth},
    {"refill-large", refill_large_block},
    {"threads", threads},
};

// getrusage would not do: its figure includes the program that this process ran before exec.
std::size_t peak_kib() {
  std::ifstream status("/proc/self/status");
  std::size_t kib = 0;
  for (std::string word; status >> word && word != "VmHWM:";) {
  }
  status >> kib;
  return kib;
}

}  // namespace

int main(int argc, char** argv) {
  for (const auto& [name, pattern] : kPatterns) {
    if (argc == 1) std::puts(std::string(name).c_str());
    if (argc != 3 || name != argv[1]) continue;
    const auto start = std::chrono::steady_clock::now();
    pattern(std::strtoul(argv[2], nullptr, 10));
    const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - start;
    std::printf("%f %zu\n", taken.count(), peak_kib());
    return 0;
  }
  return argc == 1 ? 0 : 2;
}
