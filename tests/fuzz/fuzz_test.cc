#include "golden/trace/step.h"
#include "support/rng.h"
#include "support/text/text.h"
#include "tests/catch.h"
#include "tests/fuzz/targets.h"
#include "tools/driver/wire.h"
#include "tools/submission/run/plain_bytes.h"
#include "tools/submission/run/records.h"

namespace buddylab {
namespace {

std::string header(std::uint32_t index, std::string_view record) {
  wire::RecordHeader head{.index = index, .size = static_cast<std::uint32_t>(record.size())};
  std::memset(head.marker.bytes, 'M', sizeof head.marker.bytes);
  return std::string(bytes_of(head)) + std::string(record);
}

std::string observed(std::uint32_t index, Address returned, std::uint64_t heap_size = 100) {
  return header(index, bytes_of(Observation{.returned = returned, .heap_size = heap_size}));
}

void mutate_and_try(const std::string& sample, void (*target)(std::string_view)) {
  Rng rng(1, sample);
  for (int round = 0; round < 3000; ++round) {
    std::string bytes = sample;
    for (std::uint64_t edits = rng.between(1, 4); edits > 0 && !bytes.empty(); --edits) {
      const std::size_t at = rng.between(0, bytes.size() - 1);
      const std::uint64_t roll = rng.between(0, 2);
      if (roll == 0) bytes[at] = static_cast<char>(rng.next());
      if (roll == 1) bytes.erase(at, rng.between(1, 8));
      if (roll == 2)
        bytes.insert(at, sample.substr(rng.between(0, sample.size() - 1), rng.between(1, 24)));
    }
    INFO(printable(bytes));
    REQUIRE_NOTHROW(target(bytes));
  }
}

TEST_CASE("mutated traces") {
  mutate_and_try(
      "# about\ninit 8 2\na = malloc 0x10\nb=realloc a 100\nfree b+16\nlimit 0\nlimit off\nfree "
      "null\nrealloc outside 0\ninfo\n",
      fuzz_trace);
}

TEST_CASE("mutated records") {
  mutate_and_try(observed(0, 0) + "free 64\n" + observed(1, 0) + observed(2, 16) + "MMM!" +
                     observed(3, 0) + observed(4, 32),
                 fuzz_records);
}

TEST_CASE("mutated text") {
  mutate_and_try(
      "#include \"a.h\" /* é€😀 */\nint f(int) { \"\\\"\"; }\nfree 16\n==1== Invalid read of size "
      "1\n==1==    at 0x1: f (./a.c:3)\n==1==  Address 0x10 is\n",
      fuzz_text);
}

TEST_CASE("extreme addresses do not overflow") {
  CHECK_NOTHROW(fuzz_records(observed(0, 0) + observed(1, INT64_MAX, UINT64_MAX) +
                             observed(2, INT64_MAX - 1, UINT64_MAX)));
}

TEST_CASE("a record out of sequence ends the reading") {
  wire::Marker marker{};
  std::memset(marker.bytes, 'M', sizeof marker.bytes);
  RecordReader reader(marker, 100, [](std::string_view, std::string_view) { return true; });
  CHECK(reader.feed(header(0, "a") + "text") == RecordReader::State::kReading);
  CHECK(reader.rest() == "text");
  CHECK(reader.feed(header(2, "b")) == RecordReader::State::kGarbled);
}

}  // namespace
}  // namespace buddylab
