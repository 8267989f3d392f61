// Shows the hardened allocator at work. It fills a heap, and reads it back after a storm (random
// bit flips) and after a brownout (a write that only partly arrives). The exit status is 1 if a
// read ever returned wrong data, and 2 for bad usage.
#include <getopt.h>

#include <algorithm>
#include <charconv>
#include <cstddef>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <random>
#include <system_error>
#include <unordered_set>
#include <vector>

#include "allocator/compat/rover/allocator.h"

namespace {

using Bytes = std::vector<std::uint8_t>;

constexpr char kUsage[] =
    "Usage: runme [--seed N] [--storm N] [--size N]\n"
    "  --seed N   chooses the pattern, the blocks and the damage (default 1)\n"
    "  --storm N  flips N different bits of the heap (default 64)\n"
    "  --size N   makes a heap of N bytes, at most 1 GiB (default 65536)\n";

struct Settings {
  std::uint64_t seed = 1;
  std::uint64_t storm = 64;
  std::uint64_t size = 65536;
};

[[noreturn]] void refuse(const char* cause, const char* text = "") {
  std::fprintf(stderr, "runme: %s%s\n%s", cause, text, kUsage);
  std::exit(2);
}

std::uint64_t number(const char* text) {
  std::uint64_t value = 0;
  const auto [end, error] = std::from_chars(text, text + std::strlen(text), value);
  if (error != std::errc() || *end != '\0') refuse("not a whole number: ", text);
  return value;
}

Settings parse(int argc, char** argv) {
  const option options[] = {{"seed", required_argument, nullptr, 'r'},
                            {"storm", required_argument, nullptr, 'f'},
                            {"size", required_argument, nullptr, 's'},
                            {"help", no_argument, nullptr, 'h'},
                            {}};
  Settings settings;
  for (int key; (key = getopt_long(argc, argv, ":", options, nullptr)) != -1;) {
    if (key == 'r') settings.seed = number(optarg);
    if (key == 'f') settings.storm = number(optarg);
    if (key == 's') settings.size = number(optarg);
    if (key == ':') refuse("a number must follow ", argv[optind - 1]);
    if (key == '?') refuse("unknown option: ", argv[optind - 1]);
    if (key == 'h') std::exit(std::fputs(kUsage, stdout) == EOF ? 1 : 0);
  }
  if (optind < argc) refuse("unexpected argument: ", argv[optind]);
  if (settings.size > 1 << 30) refuse("--size is more than 1 GiB");
  if (settings.storm > 8 * settings.size) refuse("--storm is more than the heap has bits");
  return settings;
}

class Demonstration {
 public:
  explicit Demonstration(const Settings& settings) : random_(settings.seed), heap_(settings.size) {
    const Bytes pattern = random_bytes(5);
    for (std::size_t i = 0; i < heap_.size(); ++i) heap_[i] = pattern[i % 5];
    if (mm_init(heap_.data(), heap_.size()) != 0) refuse("--size is too small for a heap");
  }

  void fill() {
    const std::size_t largest = std::min<std::size_t>(1024, heap_.size() / 16);
    for (std::size_t used = 0; used < heap_.size() / 2;) {
      const Bytes data = random_bytes(1 + random_() % largest);
      void* const block = mm_malloc(data.size());
      if (block == nullptr) break;
      mm_write(block, 0, data.data(), data.size());
      blocks_.push_back({block, data});
      used += data.size();
    }
    std::printf("clear skies: wrote %zu blocks\n", blocks_.size());
    read_all();
  }

  void storm(std::size_t flips) {
    for (std::unordered_set<std::size_t> hit; hit.size() < flips;) {
      const std::size_t bit = random_() % (8 * heap_.size());
      if (hit.insert(bit).second) heap_[bit / 8] ^= static_cast<std::uint8_t>(1 << bit % 8);
    }
    std::printf("storm: flipped %zu bits\n", flips);
    read_all();
    std::printf("  a scrub made %zu more repairs\n", mm_scrub());
  }

  // The hardest kind of brownout: a random half of the bytes that a write changes never reach the
  // heap.
  void brownout() {
    WrittenBlock& victim = blocks_.front();
    const Bytes before = heap_;
    const Bytes data = random_bytes(victim.data.size());
    mm_write(victim.block, 0, data.data(), data.size());
    for (std::size_t i = 0; i < heap_.size(); ++i) {
      if (heap_[i] != before[i] && random_() % 2 == 0) heap_[i] = before[i];
    }
    std::puts("brownout: half of one write was lost");
    if (Bytes seen(data.size()); read(victim, seen) && seen == data) victim.data = data;
    read_all();
  }

  void finish() const {
    for (const WrittenBlock& written : blocks_) mm_free(written.block);
    std::puts("freed every block");
    mm_heap_stats();
  }

  bool read_wrong_data() const { return read_wrong_data_; }

 private:
  struct WrittenBlock {
    void* block;
    Bytes data;
  };

  static bool read(const WrittenBlock& written, Bytes& into) {
    return mm_read(written.block, 0, into.data(), into.size()) >= 0;
  }

  Bytes random_bytes(std::size_t size) {
    Bytes bytes(size);
    for (std::uint8_t& byte : bytes) byte = static_cast<std::uint8_t>(random_());
    return bytes;
  }

  void read_all() {
    std::size_t intact = 0;
    std::size_t refused = 0;
    for (const WrittenBlock& written : blocks_) {
      Bytes seen(written.data.size());
      if (!read(written, seen)) {
        ++refused;
      } else if (seen == written.data) {
        ++intact;
      }
    }
    const std::size_t wrong = blocks_.size() - intact - refused;
    std::printf("  %zu intact, %zu refused, %zu wrong\n", intact, refused, wrong);
    read_wrong_data_ |= wrong != 0;
  }

  std::mt19937_64 random_;
  Bytes heap_;
  std::vector<WrittenBlock> blocks_;
  bool read_wrong_data_ = false;
};

}  // namespace

int main(int argc, char** argv) {
  const Settings settings = parse(argc, argv);
  Demonstration demonstration(settings);
  demonstration.fill();
  demonstration.storm(settings.storm);
  demonstration.brownout();
  demonstration.finish();
  return demonstration.read_wrong_data() ? 1 : 0;
}
