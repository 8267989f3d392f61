#include <valgrind/memcheck.h>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "allocator/hardened/arena.h"
#include "allocator/hardened/blocks.h"
#include "allocator/hardened/crc.h"
#include "allocator/hardened/heap.h"
#include "allocator/hardened/layout.h"
#include "allocator/hardened/medium.h"
#include "allocator/heap.h"
#include "tests/allocator/hardened/test_heap.h"
#include "tests/catch.h"
#include "virtual_sbrk/simulator.h"

namespace buddylab::hardened::testing {
namespace {

// Adds blocks whose last chunks have various lengths, a hole, and a block that was never written.
void add_assorted_blocks(TestHeap& heap) {
  for (const std::size_t size : {1, 40, 100, 263, 47, 700, 1200}) REQUIRE(heap.add(size));
  heap.remove(2);
  heap.written.push_back({static_cast<std::byte*>(heap.arena.allocate(130)), Bytes(130)});
}

// One random call. Returns false if it gave data that was never written.
bool random_call(TestHeap& heap) {
  if (heap.written.empty() || heap.random() % 3 == 0) {
    heap.add(1 + heap.random() % 900);
    return true;
  }
  const std::size_t index = heap.random() % heap.written.size();
  auto& [pointer, data] = heap.written[index];
  const std::size_t offset = heap.random() % data.size();
  const Bytes fresh = heap.random_bytes(1 + heap.random() % (data.size() - offset));
  const std::size_t size = 1 + heap.random() % 900;
  if (const auto seen = heap.read(pointer); seen && *seen != data) return false;
  if (const std::size_t choice = heap.random() % 3; choice == 0) {
    heap.remove(index);
  } else if (choice == 1) {
    if (heap.arena.write(pointer, offset, fresh.data(), fresh.size())) {
      std::ranges::copy(fresh, &data[offset]);
    }
  } else if (void* moved = heap.arena.reallocate(pointer, size)) {
    pointer = static_cast<std::byte*>(moved);
    data.resize(size);
  }
  return true;
}

TEST_CASE("both CRC paths are CRC-32C, and build the same heap") {
  const std::byte zeros[32] = {};  // A test vector of RFC 3720.
  CHECK(~Crc::fastest()(~0U, zeros, 4) == 0x8a9136aa);
  CHECK(~Crc::portable()(~0U, zeros, 4) == 0x8a9136aa);

  TestHeap fast(20000);
  TestHeap portable(20000, Style::kRover, Crc::portable());
  for (int step = 0; step < 200; ++step) REQUIRE((random_call(fast) && random_call(portable)));
  CHECK((fast.image() == portable.image()));
}

TEST_CASE("random calls keep the data, take the lowest hole, and leave only the pattern") {
  // A tiny heap, one whose index is not a full tree, and one whose map has to be extended.
  TestHeap heap(GENERATE(1001, 13333, 700001));
  const Bytes fresh = heap.image();
  if (heap.memory.size() > 200000) REQUIRE(heap.add(160000));
  for (std::size_t step = 0; step < scaled(1500); ++step) {
    REQUIRE(random_call(heap));
    const std::size_t size = 1 + heap.random() % 3000;
    const std::vector<Block> blocks = heap.blocks();
    const auto hole = std::ranges::find_if(blocks, [&](const Block& block) {
      return !block.allocated && block.size >= heap.layout.cells_for(size) * kCellBytes;
    });
    void* block = heap.arena.allocate(size);
    REQUIRE(block ==
            (hole == blocks.end() ? nullptr : &heap.memory[heap.layout.payload(0) + hole->offset]));
    heap.arena.release(block);
    if (step % 50 == 0) REQUIRE(heap.arena.check());
  }
  CHECK(heap.all_intact());
  while (!heap.written.empty()) heap.remove(0);
  CHECK(heap.arena.stats().repairs == 0);
  CHECK(std::equal(&fresh[heap.layout.cell(0)], &fresh[heap.layout.back_begin()],
                   &heap.memory[heap.layout.cell(0)]));
}

TEST_CASE("every single bit of a heap can flip, and nothing is lost") {
  TestHeap heap(5400);
  add_assorted_blocks(heap);
  const Bytes clean = heap.image();
  void* const next = heap.arena.allocate(1500);
  REQUIRE(next != nullptr);
  const std::size_t bits = 8 * clean.size();
  for (std::size_t bit = 0; bit < bits; bit += bits / scaled(bits)) {
    heap.restore(clean);
    heap.flip(bit);
    const bool noticed = !heap.arena.check();
    const bool works =
        heap.all_intact() && heap.arena.allocate(1500) == next && heap.arena.release(next);
    heap.arena.scrub();
    if (!noticed || !works || !heap.matches(clean)) FAIL("bit " << bit << ' ' << noticed << works);
  }
}

TEST_CASE("a read repairs two bits, three bits or a burst in each chunk") {
  TestHeap heap(2000);
  std::byte* const block = heap.add(200);
  const Bytes clean = heap.image();
  const auto first_bit = 8 * static_cast<std::size_t>(block - heap.memory.data());
  const std::size_t flips = GENERATE(2, 3, 16);  // 16 stands for a burst of two bytes.
  const std::size_t trials = scaled(300);
  std::size_t lost = 0;
  for (std::size_t trial = 0; trial < trials; ++trial) {
    heap.restore(clean);
    for (std::size_t chunk = 0; chunk < 5; ++chunk) {
      std::set<std::size_t> bits;
      while (flips < 16 && bits.size() < flips) bits.insert(heap.random() % 320);
      for (const std::size_t bit : bits) heap.flip(first_bit + 320 * chunk + bit);
      if (flips == 16) heap.corrupt(block + 40 * chunk + heap.random() % 39, 2);
    }
    const std::optional<Bytes> seen = heap.read(block);
    lost += !seen;
    if (seen) REQUIRE((*seen == heap.written[0].data && heap.matches(clean)));
  }
  CAPTURE(flips);
  CHECK(lost <= (flips == 2 ? 0 : trials / 30 + 1));
}

TEST_CASE("any one copy of the bookkeeping can be destroyed") {
  TestHeap heap(9000);
  add_assorted_blocks(heap);
  const Bytes clean = heap.image();
  std::byte* const block = heap.written[2].pointer;
  const std::size_t back = heap.layout.back_begin();
  SECTION("the front of the heap") { heap.corrupt(heap.memory.data(), heap.layout.cell(0)); }
  SECTION("the back of the heap") { heap.corrupt(&heap.memory[back], clean.size() - back); }
  SECTION("a first tag") { heap.corrupt(block - kTagBytes, kTagBytes); }
  SECTION("all the CRCs and the second tag") { heap.corrupt(block + 263, 320 - 263 - kTagBytes); }
  SECTION("both copies of the heap's own records") {
    heap.corrupt(heap.memory.data(), heap.layout.cell(0));
    heap.corrupt(&heap.memory[back], clean.size() - back);
  }
  CHECK(heap.all_intact());
  heap.arena.scrub();
  CHECK(heap.matches(clean));
  CHECK(heap.arena.stats().repairs > 0);
}

TEST_CASE("a heap that has lost its whole map still allocates, around its blocks") {
  TestHeap heap(9000);
  add_assorted_blocks(heap);
  std::memset(heap.memory.data(), 0, heap.layout.cell(0));
  std::memset(&heap.memory[heap.layout.back_begin()], 0, 9000 - heap.layout.back_begin());
  CHECK(heap.add(4000));
  CHECK(heap.all_intact());
}

TEST_CASE("what is beyond repair is quarantined, in any number, and its neighbours are not") {
  TestHeap heap(100000);
  while (heap.add(100)) {
  }
  std::vector<std::byte*> destroyed;
  for (std::size_t i = 0; i < heap.written.size(); ++i) {
    std::byte* const block = destroyed.emplace_back(heap.written[i].pointer);
    i % 2 == 0 ? heap.corrupt(block, 30) : heap.corrupt(block - kTagBytes, 160);
    heap.written.erase(heap.written.begin() + static_cast<std::ptrdiff_t>(i));
  }
  for (std::byte* block : destroyed) {
    std::byte byte{};
    // Whichever call comes first must notice.
    if (heap.random() % 2 == 0) REQUIRE_FALSE(heap.arena.release(block));
    REQUIRE_FALSE(heap.arena.write(block, 99, &byte, 1));
    REQUIRE_FALSE(heap.arena.read(block, 99, &byte, 1));
    REQUIRE_FALSE(heap.arena.write(block, 0, heap.random_bytes(100).data(), 100));
    REQUIRE(heap.arena.reallocate(block, 10) == nullptr);
    REQUIRE_FALSE(heap.arena.release(block));
  }
  CHECK(heap.all_intact());
  CHECK(heap.arena.stats().quarantined_blocks == destroyed.size());
  CHECK(heap.arena.stats().quarantined_bytes == 160 * destroyed.size());

  const std::size_t neighbours = heap.written.size();
  while (!heap.written.empty()) heap.remove(0);
  while (std::byte* block = heap.add(100)) REQUIRE(std::ranges::count(destroyed, block) == 0);
  CHECK(heap.written.size() == neighbours);
}

TEST_CASE("a block that is copied over another does not pass for it") {
  TestHeap heap(2000);
  std::byte* const first = heap.add(100);
  std::byte* const second = heap.add(100);
  std::memcpy(second - kTagBytes, first - kTagBytes, 160);
  CHECK_FALSE(heap.read(second));
}

TEST_CASE("whatever the heap holds, every call returns and stays inside it") {
  const std::size_t size = GENERATE(300, 8192);
  TestHeap heap(size, GENERATE(Style::kRover, Style::kPlain));
  const Bytes fresh = heap.image();
  for (std::size_t trial = 0; trial < scaled(240); ++trial) {
    heap.restore(fresh);
    heap.written.clear();
    for (int step = 0; step < 20; ++step) random_call(heap);
    const Bytes earlier = heap.image();
    for (int step = 0; step < 20; ++step) random_call(heap);

    // The first two cases write junk. The others write what random damage never would: out-of-date
    // records, and nonsense with a valid CRC.
    const std::size_t from = heap.random() % size;
    const std::size_t bytes = heap.random() % (size - from);
    Medium medium(heap.memory.data(), size, Crc::fastest());
    const auto any = [&] {
      return static_cast<std::uint32_t>(heap.random() >> 32 >> heap.random() % 32 >>
                                        heap.random() % 2 * 24);
    };
    const RecordCopies tag = heap.layout.tag(make_run(heap.random() % heap.layout.cells(), 1));
    switch (trial % 6) {
      case 0:
        heap.corrupt(heap.memory.data(), size);
        break;
      case 1:
        std::memset(&heap.memory[from], trial % 4 == 1 ? 0 : 0xff, bytes);
        break;
      case 2:
        std::memcpy(&heap.memory[from], &earlier[from], bytes);
        break;
      case 3:
        medium.store(heap.layout.header(), Header{any(), any()});
        medium.store(heap.layout.group(heap.random() % heap.layout.groups()),
                     Group{heap.random(), heap.random()});
        break;
      case 4:
        medium.store(heap.layout.group(0), Group{0, ~std::uint64_t{0}});
        medium.store(tag, BoundaryTag{any(), Mark{any()}});
        break;
      default:
        medium.store(
            Layout::intent(),
            Intent{.kind =
                       Intent::Kind{static_cast<std::uint32_t>(Intent::Kind::kRelease) + any() % 4},
                   .cell = any(),
                   .tag = {any(), Mark{any()}},
                   .spare = {any(), any()}});
    }
    for (int step = 0; step < 20; ++step) random_call(heap);
    for (const TestHeap::WrittenBlock& written : heap.written) {
      REQUIRE((written.pointer > heap.memory.data() &&
               written.pointer + written.data.size() < heap.memory.data() + size));
    }
    heap.arena.scrub();
    const Stats stats = heap.arena.stats();
    REQUIRE(stats.used_bytes + stats.free_bytes + stats.quarantined_bytes ==
            heap.layout.cells() * kCellBytes);
  }
  CHECK(std::ranges::all_of(heap.pages.first(heap.pages.size() - size),
                            [](std::byte byte) { return byte == std::byte{0}; }));
}

TEST_CASE("a write whose bytes stop landing between its tags costs no space") {
  TestHeap heap(1000);
  std::byte* const block = heap.add(200);
  const Bytes before = heap.image();
  heap.arena.write(block, 0, heap.random_bytes(200).data(), 200);
  const Bytes after = heap.image();
  for (std::size_t end = heap.layout.payload(0); end < heap.layout.payload(0) + 200; ++end) {
    heap.restore(before);
    std::memcpy(heap.memory.data(), after.data(), end);
    heap.read(block);
    REQUIRE((heap.arena.release(block) && heap.arena.allocate(200) == block));
  }
}

TEST_CASE("whichever of a write's bytes land, a mixture is never read") {
  TestHeap heap(3000);
  REQUIRE(heap.add(100));
  auto* const block = static_cast<std::byte*>(heap.arena.allocate(240));
  REQUIRE(heap.add(100));
  if (GENERATE(false, true)) heap.arena.write(block, 0, heap.random_bytes(240).data(), 240);
  const Bytes old = *heap.read(block);
  const Bytes before = heap.image();
  for (std::size_t trial = 0; trial < scaled(1500); ++trial) {
    // Changes of a bit or two are the hard case: the code will "repair" them, either way.
    Bytes fresh = trial % 2 == 0 ? heap.random_bytes(240) : old;
    for (int flips = 0; flips < 4; ++flips) fresh[heap.random() % 240] ^= std::byte{1};
    heap.restore(before);
    heap.arena.write(block, 0, fresh.data(), 240);
    const std::size_t piece = std::size_t{1} << heap.random() % 7;
    const std::size_t odds = 1 + heap.random() % 9;
    for (std::size_t at = 0; at + piece <= before.size(); at += piece) {
      if (heap.random() % 10 < odds) std::memcpy(&heap.memory[at], &before[at], piece);
    }
    const std::optional<Bytes> seen = heap.read(block);
    REQUIRE((!seen || seen == old || seen == fresh));
    REQUIRE((heap.read(block) == seen && heap.all_intact()));
  }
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
  const Heap memory(simulator.start());
  void* const small = memory.allocate(100);
  void* const large = memory.allocate(1 << 24);
  CHECK((small != nullptr && large > small));
  CHECK((memory.release(large) && memory.release(small)));
  CHECK(memory.stats().largest_hole >= std::size_t{1} << order);
}

}  // namespace
}  // namespace buddylab::hardened::testing
