#include <valgrind/memcheck.h>

#include <algorithm>
#include <catch2/catch.hpp>
#include <cstring>
#include <set>

#include "allocator/hardened/heap.h"
#include "tests/allocator/hardened/rig.h"
#include "virtual_sbrk/simulator.h"

namespace buddylab::hardened::testing {
namespace {

// Blocks with every kind of last chunk, a hole, and a block that was never written.
void furnish(Rig& rig) {
  for (const std::size_t size : {1, 40, 100, 263, 47, 700, 1200}) REQUIRE(rig.add(size));
  rig.remove(2);
  rig.kept.push_back({static_cast<std::byte*>(rig.arena.allocate(130)), Bytes(130)});
}

// One random call. Returns false if it gave data that was never written.
bool churn(Rig& rig) {
  if (rig.kept.empty() || rig.random() % 3 == 0) return rig.add(1 + rig.random() % 900), true;
  const std::size_t index = rig.random() % rig.kept.size();
  auto& [pointer, data] = rig.kept[index];
  const std::size_t offset = rig.random() % data.size();
  const Bytes fresh = rig.noise(1 + rig.random() % (data.size() - offset));
  const std::size_t size = 1 + rig.random() % 900;
  if (const auto seen = rig.read(pointer); seen && *seen != data) return false;
  if (const std::size_t choice = rig.random() % 3; choice == 0) {
    rig.remove(index);
  } else if (choice == 1) {
    if (rig.arena.write(pointer, offset, fresh.data(), fresh.size())) {
      std::ranges::copy(fresh, &data[offset]);
    }
  } else if (void* moved = rig.arena.reallocate(pointer, size)) {
    pointer = static_cast<std::byte*>(moved);
    data.resize(size);
  }
  return true;
}

TEST_CASE("both CRC paths are CRC-32C, and build the same heap") {
  const std::byte zeros[32] = {};  // A test vector of RFC 3720.
  CHECK(~Crc::fastest()(~0U, zeros, 4) == 0x8a9136aa);
  CHECK(~Crc::portable()(~0U, zeros, 4) == 0x8a9136aa);

  Rig fast(20000);
  Rig portable(20000, Style::kRover, Crc::portable());
  for (int step = 0; step < 200; ++step) REQUIRE((churn(fast) && churn(portable)));
  CHECK((fast.image() == portable.image()));
}

TEST_CASE("random calls keep the data, take the lowest hole, and leave only the pattern") {
  // Tiny; a ragged index; and a map that has to be extended.
  Rig rig(GENERATE(1001, 13333, 700001));
  const Bytes fresh = rig.image();
  if (rig.heap.size() > 200000) REQUIRE(rig.add(160000));
  for (std::size_t step = 0; step < scaled(1500); ++step) {
    REQUIRE(churn(rig));
    const std::size_t size = 1 + rig.random() % 3000;
    const std::vector<Block> blocks = rig.blocks();
    const auto hole = std::ranges::find_if(blocks, [&](const Block& block) {
      return !block.allocated && block.size >= rig.layout.cells_for(size) * kCellBytes;
    });
    void* block = rig.arena.allocate(size);
    REQUIRE(block ==
            (hole == blocks.end() ? nullptr : &rig.heap[rig.layout.payload(0) + hole->offset]));
    rig.arena.release(block);
    if (step % 50 == 0) REQUIRE(rig.arena.check());
  }
  CHECK(rig.all_intact());
  while (!rig.kept.empty()) rig.remove(0);
  CHECK(rig.arena.stats().repairs == 0);
  CHECK(std::equal(&fresh[rig.layout.cell(0)], &fresh[rig.layout.back_begin()],
                   &rig.heap[rig.layout.cell(0)]));
}

TEST_CASE("every single bit of a heap can flip, and nothing is lost") {
  Rig rig(5400);
  furnish(rig);
  const Bytes clean = rig.image();
  void* const next = rig.arena.allocate(1500);
  REQUIRE(next != nullptr);
  const std::size_t bits = 8 * clean.size();
  for (std::size_t bit = 0; bit < bits; bit += bits / scaled(bits)) {
    rig.restore(clean);
    rig.flip(bit);
    const bool noticed = !rig.arena.check();
    const bool works =
        rig.all_intact() && rig.arena.allocate(1500) == next && rig.arena.release(next);
    rig.arena.scrub();
    if (!noticed || !works || !rig.matches(clean)) FAIL("bit " << bit << ' ' << noticed << works);
  }
}

TEST_CASE("a read repairs two bits, three bits or a burst in each chunk") {
  Rig rig(2000);
  std::byte* const block = rig.add(200);
  const Bytes clean = rig.image();
  const auto first_bit = 8 * static_cast<std::size_t>(block - rig.heap.data());
  const std::size_t flips = GENERATE(2, 3, 16);
  const std::size_t trials = scaled(300);
  std::size_t lost = 0;
  for (std::size_t trial = 0; trial < trials; ++trial) {
    rig.restore(clean);
    for (std::size_t chunk = 0; chunk < 5; ++chunk) {
      std::set<std::size_t> bits;
      while (flips < 16 && bits.size() < flips) bits.insert(rig.random() % 320);
      for (const std::size_t bit : bits) rig.flip(first_bit + 320 * chunk + bit);
      if (flips == 16) rig.smash(block + 40 * chunk + rig.random() % 39, 2);
    }
    const std::optional<Bytes> seen = rig.read(block);
    lost += !seen;
    if (seen) REQUIRE((*seen == rig.kept[0].data && rig.matches(clean)));
  }
  CAPTURE(flips);
  CHECK(lost <= (flips == 2 ? 0 : trials / 30 + 1));
}

TEST_CASE("any one copy of the bookkeeping can be destroyed") {
  Rig rig(9000);
  furnish(rig);
  const Bytes clean = rig.image();
  std::byte* const block = rig.kept[2].pointer;
  const std::size_t back = rig.layout.back_begin();
  SECTION("the front of the heap") { rig.smash(rig.heap.data(), rig.layout.cell(0)); }
  SECTION("the back of the heap") { rig.smash(&rig.heap[back], clean.size() - back); }
  SECTION("a first seal") { rig.smash(block - kSealBytes, kSealBytes); }
  SECTION("all the CRCs and the second seal") { rig.smash(block + 263, 320 - 263 - kSealBytes); }
  SECTION("both copies of the heap's own records") {
    rig.smash(rig.heap.data(), rig.layout.cell(0));
    rig.smash(&rig.heap[back], clean.size() - back);
  }
  CHECK(rig.all_intact());
  rig.arena.scrub();
  CHECK(rig.matches(clean));
  CHECK(rig.arena.stats().repairs > 0);
}

TEST_CASE("a heap that has lost its whole map still allocates, around its blocks") {
  Rig rig(9000);
  furnish(rig);
  std::memset(rig.heap.data(), 0, rig.layout.cell(0));
  std::memset(&rig.heap[rig.layout.back_begin()], 0, 9000 - rig.layout.back_begin());
  CHECK(rig.add(4000));
  CHECK(rig.all_intact());
}

TEST_CASE("what is beyond repair is quarantined, in any number, and its neighbours are not") {
  Rig rig(100000);
  while (rig.add(100)) {
  }
  std::vector<std::byte*> ruined;
  for (std::size_t i = 0; i < rig.kept.size(); ++i) {
    std::byte* const block = ruined.emplace_back(rig.kept[i].pointer);
    i % 2 == 0 ? rig.smash(block, 30) : rig.smash(block - kSealBytes, 160);
    rig.kept.erase(rig.kept.begin() + static_cast<std::ptrdiff_t>(i));
  }
  for (std::byte* block : ruined) {
    std::byte byte{};
    // Whichever call comes first must notice.
    if (rig.random() % 2 == 0) REQUIRE_FALSE(rig.arena.release(block));
    REQUIRE_FALSE(rig.arena.write(block, 99, &byte, 1));
    REQUIRE_FALSE(rig.arena.read(block, 99, &byte, 1));
    REQUIRE_FALSE(rig.arena.write(block, 0, rig.noise(100).data(), 100));
    REQUIRE(rig.arena.reallocate(block, 10) == nullptr);
    REQUIRE_FALSE(rig.arena.release(block));
  }
  CHECK(rig.all_intact());
  CHECK(rig.arena.stats().quarantined_blocks == ruined.size());
  CHECK(rig.arena.stats().quarantined_bytes == 160 * ruined.size());

  const std::size_t neighbours = rig.kept.size();
  while (!rig.kept.empty()) rig.remove(0);
  while (std::byte* block = rig.add(100)) REQUIRE(std::ranges::count(ruined, block) == 0);
  CHECK(rig.kept.size() == neighbours);
}

TEST_CASE("a block that is copied over another does not pass for it") {
  Rig rig(2000);
  std::byte* const first = rig.add(100);
  std::byte* const second = rig.add(100);
  std::memcpy(second - kSealBytes, first - kSealBytes, 160);
  CHECK_FALSE(rig.read(second));
}

TEST_CASE("whatever the heap holds, every call returns and stays inside it") {
  const std::size_t size = GENERATE(300, 8192);
  Rig rig(size, GENERATE(Style::kRover, Style::kPlain));
  const Bytes fresh = rig.image();
  for (std::size_t trial = 0; trial < scaled(240); ++trial) {
    rig.restore(fresh);
    rig.kept.clear();
    for (int step = 0; step < 20; ++step) churn(rig);
    const Bytes earlier = rig.image();
    for (int step = 0; step < 20; ++step) churn(rig);

    // Junk, and then what no storm would make: stale records, and nonsense with a valid CRC.
    const std::size_t from = rig.random() % size;
    const std::size_t bytes = rig.random() % (size - from);
    Medium forger(rig.heap.data(), size, Crc::fastest());
    const auto any = [&] {
      return static_cast<std::uint32_t>(rig.random() >> 32 >> rig.random() % 32 >>
                                        rig.random() % 2 * 24);
    };
    const Twin seal = rig.layout.seal(make_run(rig.random() % rig.layout.cells(), 1));
    switch (trial % 6) {
      case 0:
        rig.smash(rig.heap.data(), size);
        break;
      case 1:
        std::memset(&rig.heap[from], trial % 4 == 1 ? 0 : 0xff, bytes);
        break;
      case 2:
        std::memcpy(&rig.heap[from], &earlier[from], bytes);
        break;
      case 3:
        forger.store(rig.layout.header(), Header{any(), any()});
        forger.store(rig.layout.group(rig.random() % rig.layout.groups()),
                     Group{rig.random(), rig.random()});
        break;
      case 4:
        forger.store(rig.layout.group(0), Group{0, ~std::uint64_t{0}});
        forger.store(seal, Seal{any(), Mark{any()}});
        break;
      default:
        forger.store(
            Layout::intent(),
            Intent{.kind =
                       Intent::Kind{static_cast<std::uint32_t>(Intent::Kind::kRelease) + any() % 4},
                   .cell = any(),
                   .seal = {any(), Mark{any()}},
                   .spare = {any(), any()}});
    }
    for (int step = 0; step < 20; ++step) churn(rig);
    for (const Rig::Kept& kept : rig.kept) {
      REQUIRE((kept.pointer > rig.heap.data() &&
               kept.pointer + kept.data.size() < rig.heap.data() + size));
    }
    rig.arena.scrub();
    const Stats stats = rig.arena.stats();
    REQUIRE(stats.used_bytes + stats.free_bytes + stats.quarantined_bytes ==
            rig.layout.cells() * kCellBytes);
  }
  CHECK(std::ranges::all_of(rig.pages.first(rig.pages.size() - size),
                            [](std::byte byte) { return byte == std::byte{0}; }));
}

TEST_CASE("behind the five functions a payload is raw until it is guarded") {
  Simulator simulator({.fill = Fill::kJunk});
  const Simulator::Use use(simulator);
  std::byte* const start = simulator.start();
  Heap::init(start, 12, 4);
  auto* const block = static_cast<char*>(Heap(start).allocate(6));
  CHECK((reinterpret_cast<std::byte*>(block) - start) % 80 == 0);
  std::memcpy(block, "rover", 6);
  block[-5] ^= 0x10;
  std::memset(start, 0, 20);
  CHECK(Heap(start).usable_size(block) == 6);
  CHECK(Heap(start).check());

  REQUIRE(Heap(start).guard(block));
  block[0] ^= 0x10;
  char text[6] = {};
  CHECK(Heap(start).read(block, 0, text, 6));
  CHECK(std::string(text) == "rover");
}

TEST_CASE("a huge arena costs only what is used of it") {
  Simulator simulator;
  const Simulator::Use use(simulator);
#if defined(__SANITIZE_ADDRESS__)
  const std::uint8_t order = 28;
#else
  const std::uint8_t order = RUNNING_ON_VALGRIND ? 28 : 34;
#endif
  Heap::init(simulator.start(), order, 4);
  const Heap heap(simulator.start());
  void* const small = heap.allocate(100);
  void* const large = heap.allocate(1 << 24);
  CHECK((small != nullptr && large > small));
  CHECK((heap.release(large) && heap.release(small)));
  CHECK(heap.stats().largest_hole >= std::size_t{1} << order);
}

}  // namespace
}  // namespace buddylab::hardened::testing
