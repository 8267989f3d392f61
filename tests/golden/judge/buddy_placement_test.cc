// Tries the judge of buddy courses on an allocator that makes every choice at random.
#include <algorithm>
#include <map>
#include <memory>
#include <optional>
#include <vector>

#include "golden/judge/judge.h"
#include "golden/model/buddy_rules.h"
#include "golden/replay/run.h"
#include "golden/trace/edit.h"
#include "golden/trace/trace.h"
#include "support/rng.h"
#include "tests/catch.h"

namespace buddylab {
namespace {

using Catch::Contains;
using Roots = BuddyRules::Roots;

Rules rules_of(const BuddyRules& buddies, const HeapReports& reports = {}) {
  return {.any = AnyPlacement{1, 1 << 30, buddies.largest_request},
          .buddies = std::make_shared<BuddyRules>(buddies),
          .reports = std::make_shared<HeapReports>(reports)};
}

// It shares no code with the judge's forest. Its roots lie side by side, in no order unless the
// lowest must be taken, and are aligned only if they double.
class RandomAllocator {
 public:
  struct Piece {
    Address root;
    Address root_size;
    Address size;
    bool is_free = true;
  };

  RandomAllocator(const BuddyRules& rules, Rng& rng) : rules_(rules), rng_(rng) {
    const Address size = Address{1} << rules.max_order;
    for (Address i = 0; i < 200; ++i) spare_roots_.push_back(100'003 + (200 - i) * size);
    if (rules.roots == Roots::kGrow) rng.shuffle(spare_roots_);
    for (std::uint64_t i = 0; rules.roots == Roots::kFixed && i < rules.root_count; ++i) add_root();
  }

  // Where a block of this size may start.
  std::vector<Address> allowed_places(Address size) const {
    Address smallest = INT64_MAX;
    for (const auto& [start, piece] : pieces) {
      if (piece.is_free && piece.size >= size) smallest = std::min(smallest, piece.size);
    }
    std::vector<Address> places;
    for (const auto& [start, piece] : pieces) {
      if (!piece.is_free || piece.size != smallest) continue;
      for (Address at = 0; at < (rules_.keeps_lower ? 1 : smallest); at += size)
        places.push_back(start + at);
      if (rules_.takes_lowest) break;
    }
    return places;
  }

  std::optional<Address> allocate(Address size) {
    if (allowed_places(size).empty() && rules_.roots != Roots::kFixed) add_root();
    const std::vector<Address> places = allowed_places(size);
    if (places.empty()) return std::nullopt;
    const Address place = places[rng_.between(0, places.size() - 1)];
    take(place, size);
    return place;
  }

  void release(Address start, bool may_give_back = true) {
    Piece piece = pieces.extract(start).mapped();
    while (piece.size < piece.root_size) {
      const auto buddy = pieces.find(piece.root + ((start - piece.root) ^ piece.size));
      if (!buddy->second.is_free || buddy->second.size != piece.size) break;
      start = std::min(start, buddy->first);
      piece.size *= 2;
      pieces.erase(buddy);
    }
    piece.is_free = true;
    if (piece.size == piece.root_size && rules_.may_give_back && may_give_back && rng_.percent(50))
      spare_roots_.push_back(start);
    else
      pieces[start] = piece;
  }

  // It stays, is cut down, grows into its buddies or moves, as chance has it.
  std::optional<Address> resize(Address start, Address size) {
    if (rules_.realloc == Conventions::Realloc::kAsIfFreed) {
      const Address old_size = pieces.at(start).size;
      release(start, false);
      const std::optional<Address> moved = allocate(size);
      if (!moved) take(start, old_size);
      return moved;
    }
    const Piece old = pieces.at(start);
    const bool must_stay = old.size >= size && rules_.realloc == Conventions::Realloc::kInPlace;
    if (old.size >= size && rng_.percent(50)) return start;
    if (must_stay || rng_.percent(50)) {
      release(start, false);
      const bool fits = std::prev(pieces.upper_bound(start))->second.size >= size;
      const Address place = fits ? old.root + (start - old.root) / size * size : start;
      take(place, fits ? size : old.size);
      if (fits) return place;
    }
    const std::optional<Address> moved = allocate(size);
    if (moved) release(start);
    return moved;
  }

  std::map<Address, Piece> pieces;

 private:
  void add_root() {
    Address size = Address{1} << rules_.max_order;
    Address start = spare_roots_.back();
    spare_roots_.pop_back();
    if (rules_.roots == Roots::kDouble) start = size <<= doublings_++;
    pieces[start] = {start, size, size};
  }

  void take(Address place, Address size) {
    for (;;) {
      auto& [start, piece] = *std::prev(pieces.upper_bound(place));
      piece.is_free = piece.size != size;
      if (!piece.is_free) return;
      piece.size /= 2;
      pieces[start + piece.size] = piece;
    }
  }

  BuddyRules rules_;
  Rng& rng_;
  std::vector<Address> spare_roots_;
  int doublings_ = 0;
};

struct Recording {
  Trace trace{.steps = {{.op = Op::kInit}}};
  Run run{.steps = {{.heap_size = 1ULL << 40}}};

  void add(Step step, std::optional<Address> passed, std::optional<Address> returned) {
    trace.steps.push_back(step);
    run.steps.push_back(
        {passed.value_or(kNullAddress), returned.value_or(kNullAddress), 1ULL << 40});
  }
};

Recording random_calls(RandomAllocator& allocator, const BuddyRules& rules, unsigned reallocs,
                       Rng& rng) {
  Recording recording;
  const auto pointer_to = [&](std::optional<Address> start) {
    return start ? std::optional<Address>(*start + static_cast<Address>(rules.header)) : start;
  };
  std::vector<Address> live;
  for (int i = 0; i < 60; ++i) {
    const unsigned order = rng.between(rules.least_order(), rules.top_order());
    const std::uint64_t size = rng.between(rules.fewest_request(order), rules.most_request(order));
    rng.shuffle(live);
    std::optional<Address> block;
    if (live.empty() || rng.percent(45)) {
      block = allocator.allocate(Address{1} << order);
      recording.add({.op = Op::kMalloc, .size = size}, {}, pointer_to(block));
    } else if (rng.percent(reallocs)) {
      block = allocator.resize(live.back(), Address{1} << order);
      recording.add({.op = Op::kRealloc, .size = size}, pointer_to(live.back()), pointer_to(block));
      if (block) live.pop_back();
    } else {
      allocator.release(live.back());
      recording.add({.op = Op::kFree}, pointer_to(live.back()), {});
      live.pop_back();
    }
    if (block) live.push_back(*block);
  }
  return recording;
}

BuddyRules random_rules(Rng& rng) {
  BuddyRules rules{.min_order = 4,
                   .max_order = static_cast<unsigned>(rng.between(7, 9)),
                   .roots = static_cast<Roots>(rng.between(0, 2)),
                   .root_count = rng.percent(50) ? 1 : rng.between(2, 5),
                   .header = 8 * rng.between(0, 1),
                   .footer = 4 * rng.between(0, 1),
                   .takes_lowest = rng.percent(40),
                   .keeps_lower = rng.percent(40),
                   .realloc = static_cast<Conventions::Realloc>(rng.between(0, 2))};
  rules.largest_request = std::uint64_t{1} << rules.max_order;
  rules.may_give_back = rules.roots == Roots::kGrow && rng.percent(50);
  return rules;
}

TEST_CASE("every choice that the rules allow is accepted") {
  Rng rng(1, "allowed");
  for (int i = 0; i < 4000; ++i) {
    const BuddyRules rules = random_rules(rng);
    RandomAllocator allocator(rules, rng);
    const Recording recording = random_calls(allocator, rules, i % 2 == 0 ? 0 : 40, rng);
    const std::optional<Fault> fault = judge(recording.trace, recording.run, rules_of(rules));
    if (!fault) continue;
    FAIL("run " << i << ": roots " << static_cast<int>(rules.roots) << "x" << rules.root_count
                << ", lowest " << rules.takes_lowest << ", lower " << rules.keeps_lower
                << ", gives back " << rules.may_give_back << ", step " << fault->step << ", `"
                << format_step(recording.trace, recording.trace.steps[fault->step]) << "` "
                << fault->message);
  }
}

TEST_CASE("once its roots are known, no other place is accepted, and nor is NULL") {
  Rng rng(1, "forbidden");
  int tried = 0;
  for (int i = 0; i < 150; ++i) {
    BuddyRules rules = random_rules(rng);
    rules.roots = Roots::kFixed;
    rules.may_give_back = false;
    RandomAllocator allocator(rules, rng);
    Recording recording = random_calls(allocator, rules, 0, rng);
    const Rules judged = rules_of(rules);
    Judge so_far(recording.trace, recording.run, judged);
    so_far.advance();
    if (so_far.forests()[0].roots_left() > 0 || !so_far.forests()[0].is_settled()) continue;

    ++tried;
    const unsigned order = rng.between(rules.least_order(), rules.top_order());
    const std::vector<Address> allowed = allocator.allowed_places(Address{1} << order);
    recording.add({.op = Op::kMalloc, .size = rules.most_request(order)}, {}, {});
    CHECK(judge(recording.trace, recording.run, judged).has_value() == !allowed.empty());
    std::vector<Address> accepted;
    const auto& [last, last_piece] = *allocator.pieces.rbegin();
    for (Address place = allocator.pieces.begin()->first - 64; place < last + last_piece.size + 64;
         place += 8) {
      recording.run.steps.back().returned = place + static_cast<Address>(rules.header);
      if (!judge(recording.trace, recording.run, judged)) accepted.push_back(place);
    }
    CHECK(accepted == allowed);
  }
  CHECK(tried > 100);
}

// What is said of this output, after a request for 16 bytes in an arena of 64.
std::string objection(const HeapReports& reports, const std::string& output) {
  Recording recording;
  recording.add({.op = Op::kMalloc, .size = 10}, {}, 1004);
  recording.add({.op = Op::kInfo}, {}, {});
  recording.run.printed[2] = output;
  const BuddyRules rules{
      .min_order = 4, .max_order = 6, .header = 4, .keeps_lower = true, .largest_request = 64};
  const std::optional<Fault> fault =
      judge(recording.trace, recording.run, rules_of(rules, reports));
  return fault ? fault->message : "";
}

TEST_CASE("a dump is read for its entries, whatever else is printed") {
  const std::string start = kStartOfDump;
  const HeapReports by_order{.each_order = "{count}:{size}B"};
  CHECK(objection(by_order, start + "Free lists, 3 in all\n1:16B\t1 : 32 B\r\n0:64B").empty());
  CHECK(objection(by_order, start + "1:16B 1:32B 10:64B") ==
        "printed \"10:64B\" as entry 3 of the dump, where \"0:64B\" was expected");
  CHECK_THAT(objection(by_order, start + "1:16B 1:32B"), Contains("printed nothing as entry 3"));
  CHECK_THAT(objection(by_order, start + "1:16B 1:32B 0:64B 0:128B"), Contains("no more"));
  CHECK_THAT(objection(by_order, start + "-1:16B 1:32B 0:64B"), Contains("entry 1"));

  const HeapReports by_block{.free_block = "free {index} at {offset}",
                             .used_block = "used {order}"};
  CHECK(objection(by_block, start + "used 4\nfree 0 at 16\nfree 1 at 32\n").empty());
  CHECK_THAT(objection(by_block, start + "used 4\nfree 1 at 32\nfree 0 at 16\n"),
             Contains("entry 2"));
}

TEST_CASE("each counter has its value") {
  const std::vector<int> right = {2, 1, 3, 48, 16, 64, 40, 12, 52, 12, 1};
  REQUIRE(right.size() == kCounters.size());
  for (std::size_t i = 0; i < right.size(); ++i) {
    const auto line = [&](int value) {
      return kStartOfCount + std::to_string(i) + " 5 " + std::to_string(value) + "\n";
    };
    CHECK(objection({}, line(right[i])).empty());
    CHECK_THAT(objection({}, line(right[i] + 1)),
               Contains("where " + std::to_string(right[i]) + " was expected"));
  }
}

}  // namespace
}  // namespace buddylab
