#include <algorithm>
#include <catch2/catch.hpp>
#include <cstring>
#include <functional>

#include "tests/allocator/hardened/rig.h"
#include "tools/storm/stores.h"

namespace buddylab::hardened::testing {
namespace {

// What the heap holds after each store of `call` that changes it.
std::vector<Bytes> cuts_of(const Rig& rig, const std::function<void()>& call) {
  struct Film {
    const Rig& rig;
    std::vector<Bytes> frames;
  } film{rig, {}};
  // The allocator never calls malloc, so the handler may.
  const auto shoot = [](void* context) {
    auto& [watched, frames] = *static_cast<Film*>(context);
    if (frames.empty() ||
        std::memcmp(frames.back().data(), watched.heap.data(), watched.heap.size()) != 0) {
      frames.push_back(watched.image());
    }
    return true;
  };
  {
    const storm::StoreWatch watch(rig.pages, shoot, &film);
    call();
  }
  return film.frames;
}

// All that a caller can see: the blocks, and what each holds.
struct View {
  std::vector<Block> blocks;
  std::vector<std::optional<Bytes>> data;

  explicit View(const Rig& rig) : blocks(rig.blocks()) {
    for (const Block& block : blocks) {
      data.push_back(rig.read(&rig.heap[rig.layout.payload(0) + block.offset]));
    }
  }
  bool operator==(const View&) const = default;
};

struct Tally {
  std::size_t old = 0;
  std::size_t fresh = 0;
};

// Cuts `call` at every store, and its recovery at every store of every `stride`th of those. Each
// time the heap must come back as it was before the call or after it, with no damage anywhere.
Tally cut_everywhere(const Rig& rig, const std::function<void()>& call, std::size_t stride = 9) {
  const Bytes start = rig.image();
  const View before(rig);
  rig.restore(start);
  const std::vector<Bytes> cuts = cuts_of(rig, call);
  const View after(rig);
  Tally tally;
  const auto judge = [&](const Bytes& image, bool attach) {
    rig.restore(image);
    if (attach) REQUIRE(rig.arena.attach());
    const View seen(rig);
    REQUIRE((seen == before || seen == after));
    REQUIRE(rig.arena.check());
    ++(seen == before ? tally.old : tally.fresh);
  };
  for (std::size_t cut = 0; cut < cuts.size(); ++cut) {
    CAPTURE(cut, cuts.size());
    judge(cuts[cut], false);
    judge(cuts[cut], true);
    if (cut % stride != 0) continue;
    rig.restore(cuts[cut]);
    for (const Bytes& again : cuts_of(rig, [&] { rig.arena.attach(); })) judge(again, true);
  }
  return tally;
}

TEST_CASE("power may fail after any store of any call, and of its recovery") {
  if (!storm::kCanWatchStores) return;
  Rig rig(3400, GENERATE(Style::kRover, Style::kPlain));
  // The blocks of interest straddle two groups of the map.
  for (const std::size_t size : {2140, 130, 90}) REQUIRE(rig.add(size));
  const Arena& arena = rig.arena;
  std::byte* const middle = rig.kept[1].pointer;
  std::byte* const last = rig.kept[2].pointer;
  const Bytes data = rig.noise(130);

  Tally tally;
  SECTION("malloc") {
    tally = cut_everywhere(rig, [&] { arena.allocate(50); });
  }
  SECTION("free") {
    tally = cut_everywhere(rig, [&] { arena.release(middle); });
  }
  SECTION("write") {
    tally = cut_everywhere(rig, [&] { arena.write(middle, 0, data.data(), 130); }, 3);
  }
  SECTION("partial write") {
    tally = cut_everywhere(rig, [&] { arena.write(middle, 35, data.data(), 50); });
  }
  SECTION("shrink") {
    tally = cut_everywhere(rig, [&] { arena.reallocate(middle, 21); });
  }
  SECTION("grow a little") {
    tally = cut_everywhere(rig, [&] { arena.reallocate(last, 95); });
  }
  SECTION("grow") {
    tally = cut_everywhere(rig, [&] { arena.reallocate(last, 200); });
  }
  SECTION("move") {
    rig.remove(0);
    tally = cut_everywhere(rig, [&] { arena.reallocate(middle, 220); });
  }
  CHECK(tally.old > 0);
  CHECK(tally.fresh > 0);
}

TEST_CASE("a move that is cut leaves the data at the address that the caller knows") {
  if (!storm::kCanWatchStores) return;
  Rig rig(2000);
  REQUIRE((rig.add(100) && rig.add(100)));
  std::vector<Bytes> cuts = cuts_of(rig, [&] { rig.arena.reallocate(rig.kept[0].pointer, 300); });
  // The last stores erase the intent, and after them there is only the return.
  cuts.resize(cuts.size() - 3);
  for (const Bytes& image : cuts) {
    rig.restore(image);
    REQUIRE(rig.all_intact());
  }
}

TEST_CASE("power may fail while the map is extended, or during a repair") {
  if (!storm::kCanWatchStores) return;
  SECTION("extension") {
    Rig rig(172000);
    REQUIRE(rig.arena.allocate(148900));
    CHECK(cut_everywhere(rig, [&] { rig.arena.allocate(100); }, 1000).fresh > 0);
  }
  SECTION("repair") {
    Rig rig(1000);
    REQUIRE((rig.add(200) && rig.add(50)));
    for (std::size_t bit = 0; bit < 8000; bit += 171) rig.flip(bit);
    const std::vector<Bytes> cuts = cuts_of(rig, [&] { rig.arena.scrub(); });
    CHECK(cuts.size() > 20);
    for (const Bytes& image : cuts) {
      rig.restore(image);
      REQUIRE(rig.arena.attach());
      REQUIRE(rig.all_intact());
      REQUIRE(rig.arena.check());
    }
  }
}

TEST_CASE("with no room for a copy, a cut write is refused, and its block can be used again") {
  if (!storm::kCanWatchStores) return;
  Rig rig(1000);
  std::byte* const block = rig.add(300);
  while (rig.add(10)) {
  }
  const Bytes old = rig.kept[0].data;
  const Bytes fresh = rig.noise(300);
  rig.kept.erase(rig.kept.begin());
  std::size_t refusals = 0;
  for (const Bytes& image : cuts_of(rig, [&] { rig.arena.write(block, 0, fresh.data(), 300); })) {
    rig.restore(image);
    REQUIRE((rig.arena.attach() && rig.all_intact()));
    const std::optional<Bytes> seen = rig.read(block);
    REQUIRE((!seen || seen == old || seen == fresh));
    if (seen) continue;
    ++refusals;
    REQUIRE(rig.arena.stats().torn_blocks == 1);
    REQUIRE_FALSE(rig.arena.write(block, 0, fresh.data(), 299));
    REQUIRE((rig.arena.write(block, 0, old.data(), 300) && rig.read(block) == old));
    rig.restore(image);
    REQUIRE((rig.arena.release(block) && rig.arena.allocate(300) == block));
  }
  CHECK(refusals > 0);
}

TEST_CASE("a bit that flips while the power is off does not spoil the recovery of a write") {
  if (!storm::kCanWatchStores) return;
  Rig rig(600);
  std::byte* const block = rig.add(90);
  const Bytes fresh = rig.noise(90);
  for (const Bytes& image : cuts_of(rig, [&] { rig.arena.write(block, 0, fresh.data(), 90); })) {
    for (std::size_t bit = rig.random() % 37; bit < 4800; bit += 37) {
      rig.restore(image);
      rig.flip(bit);
      const std::optional<Bytes> seen = rig.read(block);
      if (seen != fresh && seen != rig.kept[0].data) FAIL("bit " << bit);
    }
  }
}

TEST_CASE("a write whose bytes stop landing between its seals costs no space") {
  Rig rig(1000);
  std::byte* const block = rig.add(200);
  const Bytes before = rig.image();
  rig.arena.write(block, 0, rig.noise(200).data(), 200);
  const Bytes after = rig.image();
  for (std::size_t end = rig.layout.payload(0); end < rig.layout.payload(0) + 200; ++end) {
    rig.restore(before);
    std::memcpy(rig.heap.data(), after.data(), end);
    rig.read(block);
    REQUIRE((rig.arena.release(block) && rig.arena.allocate(200) == block));
  }
}

TEST_CASE("whichever of a write's bytes land, a mixture is never read") {
  Rig rig(3000);
  REQUIRE(rig.add(100));
  auto* const block = static_cast<std::byte*>(rig.arena.allocate(240));
  REQUIRE(rig.add(100));
  if (GENERATE(false, true)) rig.arena.write(block, 0, rig.noise(240).data(), 240);
  const Bytes old = *rig.read(block);
  const Bytes before = rig.image();
  for (int trial = 0; trial < 1500; ++trial) {
    // Changes of a bit or two are the hard case: the code will "repair" them, either way.
    Bytes fresh = trial % 2 == 0 ? rig.noise(240) : old;
    for (int flips = 0; flips < 4; ++flips) fresh[rig.random() % 240] ^= std::byte{1};
    rig.restore(before);
    rig.arena.write(block, 0, fresh.data(), 240);
    const std::size_t piece = std::size_t{1} << rig.random() % 7;
    const std::size_t odds = 1 + rig.random() % 9;
    for (std::size_t at = 0; at + piece <= before.size(); at += piece) {
      if (rig.random() % 10 < odds) std::memcpy(&rig.heap[at], &before[at], piece);
    }
    const std::optional<Bytes> seen = rig.read(block);
    REQUIRE((!seen || seen == old || seen == fresh));
    REQUIRE((rig.read(block) == seen && rig.all_intact()));
  }
}

}  // namespace
}  // namespace buddylab::hardened::testing
