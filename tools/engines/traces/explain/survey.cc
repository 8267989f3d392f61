#include "tools/engines/traces/explain/survey.h"

#include <fmt/core.h>
#include <algorithm>
#include <bit>
#include <memory>
#include <utility>

#include "golden/model/buddy_forest.h"
#include "golden/model/buddy_rules.h"
#include "golden/trace/edit.h"
#include "golden/trace/step.h"

namespace buddylab {
namespace {

constexpr std::size_t kMostSurveyedCalls = 24;
constexpr std::uint64_t kMostRequestsOfAnOrder = 4096;

bool is_for_buddies(const Step& step, const BuddyRules& rules) {
  return (step.op == Op::kMalloc || step.op == Op::kRealloc) && step.size > 0 &&
         rules.server_of(step.size) == BuddyRules::Server::kBuddies;
}

Trace with_requests_for_all(Trace trace, const BuddyRules& rules) {
  // No call adds more than one free block of an order.
  const std::uint64_t calls = trace.steps.size();
  const unsigned top = rules.top_order();
  const std::uint64_t of_top =
      (rules.roots == BuddyRules::Roots::kFixed ? rules.root_count + 1 : 2 * calls)
      << (rules.max_order - top);
  for (unsigned order = top + 1; order-- > rules.least_order();) {
    trace.steps.insert(trace.steps.end(),
                       std::min(order == top ? of_top : calls + 1, kMostRequestsOfAnOrder),
                       {.op = Op::kMalloc, .size = rules.middle_request(order)});
  }
  return renamed(trace);
}

Rules with_buddies(Rules rules, const auto& change) {
  BuddyRules buddies = *rules.buddies;
  buddies.may_give_back = false;  // A root stays in the picture.
  change(buddies);
  rules.buddies = std::make_shared<BuddyRules>(buddies);
  return rules;
}

// Adds a block, unless it overlaps one that is there.
void add_if_clear(std::map<std::uint64_t, Block>& heap, const Block& block) {
  const auto above = heap.lower_bound(block.offset + block.size);
  if (above == heap.begin() ||
      std::prev(above)->first + std::prev(above)->second.size <= block.offset)
    heap[block.offset] = block;
}

// No request is for more than the top order, so a larger hole is found in pieces.
void join_pieces(std::map<std::uint64_t, Block>& heap, const std::vector<Block>& expected,
                 std::uint64_t piece) {
  for (const Block& hole : expected) {
    if (hole.allocated || hole.size <= piece) continue;
    const auto first = heap.lower_bound(hole.offset);
    const auto last = heap.lower_bound(hole.offset + hole.size);
    if (static_cast<std::uint64_t>(std::count_if(first, last, [&](const auto& each) {
          return each.second.size == piece && !each.second.allocated;
        })) != hole.size / piece)
      continue;
    heap.erase(first, last);
    heap[hole.offset] = hole;
  }
}

// The heap that the requests from step `first` on found, in the picture of `forest`.
std::optional<std::vector<Block>> heap_found(const Trace& trace, const Run& run, std::size_t first,
                                             const Judge& judge, const BuddyForest& forest,
                                             const BuddyRules& rules) {
  std::map<std::uint64_t, Block> heap;
  for (std::size_t i = first; i < run.steps.size(); ++i) {
    const Address address = run.steps[i].returned;
    if (const auto offset = forest.offset_of(judge.place_of(address));
        offset && address != kNullAddress)
      add_if_clear(heap, {*offset, rules.block_for(trace.steps[i].size), false});
  }
  for (const auto& [key, live] : judge.live()) {
    const BuddyForest::Place place = judge.place_of(live.address);
    const std::optional<std::uint64_t> offset = forest.offset_of(place);
    if (!offset && is_for_buddies(trace.steps[live.step], rules) && live.step + 1 == first)
      return std::nullopt;
    if (offset)
      add_if_clear(heap,
                   {*offset, forest.size_of(place).value_or(rules.block_for(live.size)), true});
  }
  const std::vector<Block> expected = forest.blocks();
  join_pieces(heap, expected, std::uint64_t{1} << rules.top_order());
  // What is left is lost. It is shown in the blocks that it should have been, or in halves of them.
  const auto add_lost = [&](const auto& again, std::uint64_t offset, std::uint64_t size) -> void {
    add_if_clear(heap, {offset, size, true});
    const auto inside = heap.lower_bound(offset + size);
    if (size <= std::uint64_t{1} << rules.min_order || std::prev(inside)->second.size >= size)
      return;
    again(again, offset, size / 2);
    again(again, offset + size / 2, size / 2);
  };
  for (const Block& block : expected) add_lost(add_lost, block.offset, block.size);
  std::vector<Block> blocks;
  blocks.reserve(heap.size());
  for (const auto& [offset, block] : heap) blocks.push_back(block);
  return blocks;
}

// Whether all that is missing from `actual` is whole roots, which may have been given back.
bool lacks_only_roots(const std::vector<Block>& actual, const std::vector<Block>& expected,
                      const BuddyRules& rules) {
  return std::ranges::equal(actual, expected, [&](const Block& one, const Block& other) {
    return one == other || (one.size == other.size && one.size >> rules.max_order != 0);
  });
}

}  // namespace

const Surveyor::Drained& Surveyor::drain(const Trace& calls, const Conditions& conditions) {
  const std::string key =
      fmt::format("{} {}", static_cast<int>(conditions.fill), format_trace(calls));
  if (const std::lock_guard lock(mutex_); drained_.contains(key)) return drained_.at(key);
  Drained drained{with_requests_for_all(calls, *rules_.buddies)};
  // Some allocators crash when they have no room. That too shows that an order is used up.
  for (std::vector<Step>& steps = drained.trace.steps;;) {
    drained.run = run_confined(program_, drained.trace, conditions);
    const std::size_t done = drained.run.steps.size();
    if (done == steps.size() || done < calls.steps.size()) break;
    const auto stop = steps.begin() + static_cast<std::ptrdiff_t>(done);
    steps.erase(stop, std::find_if(stop, steps.end(),
                                   [&](const Step& step) { return step.size != stop->size; }));
  }
  const std::lock_guard lock(mutex_);
  return drained_.try_emplace(key, std::move(drained)).first->second;
}

// How far into its root the first block lies, whatever the rules say about that.
std::optional<std::uint64_t> Surveyor::first_offset(const Trace& calls,
                                                    const Conditions& conditions) {
  const auto first = std::ranges::find_if(
      calls.steps, [&](const Step& step) { return is_for_buddies(step, *rules_.buddies); });
  if (first == calls.steps.end()) return std::nullopt;
  const std::size_t index = first - calls.steps.begin();
  const auto& [trace, run] = drain(prefix(calls, index + 1), conditions);
  if (index >= run.steps.size()) return std::nullopt;
  Judge judge(trace, run,
              with_buddies(rules_, [](BuddyRules& own) { own = own.with_any_choice(); }));
  judge.advance();
  const std::optional<std::uint64_t> offset =
      judge.forests()[0].offset_of(judge.place_of(run.steps[index].returned));
  return offset ? std::optional(*offset % (std::uint64_t{1} << rules_.buddies->max_order)) : 0;
}

std::vector<Address> Surveyor::addresses_in_fresh_heap(const Trace& calls, std::uint64_t size,
                                                       const Conditions& conditions) {
  if (const std::lock_guard lock(mutex_); pairs_.contains(size)) return pairs_.at(size);
  const Step request{.op = Op::kMalloc, .size = size};
  // If the first block is too small, to fill it would spoil the second.
  Conditions unfilled = conditions;
  unfilled.leave_blocks_alone = true;
  const Run run =
      run_confined(program_, renamed({.steps = {calls.init(), request, request}}), unfilled);
  std::vector<Address> addresses;
  for (const Observation& seen : run.steps) {
    if (seen.returned != kNullAddress) addresses.push_back(seen.returned);
  }
  const std::lock_guard lock(mutex_);
  return pairs_[size] = addresses;
}

std::optional<Survey::WrongSize> Surveyor::find_wrong_size(const Trace& calls,
                                                           const Conditions& conditions) {
  const BuddyRules& rules = *rules_.buddies;
  const auto wrong_distance = [&](std::uint64_t size) -> std::uint64_t {
    const std::vector<Address> pair = addresses_in_fresh_heap(calls, size, conditions);
    if (pair.size() < 2) return 0;
    const std::uint64_t distance = static_cast<std::uint64_t>(std::max(pair[0], pair[1])) -
                                   static_cast<std::uint64_t>(std::min(pair[0], pair[1]));
    return distance == rules.block_for(size) ? 0 : distance;
  };
  const unsigned top = rules.top_order();
  const std::uint64_t overhead = rules.header + rules.footer;
  for (std::size_t index = 0; index < std::min(calls.steps.size(), kMostSurveyedCalls); ++index) {
    if (!is_for_buddies(calls.steps[index], rules)) continue;
    // Whatever these calls ask for, such an allocator hands out no buddies at all.
    const std::uint64_t odd_size = rules.middle_request(top - 2);
    if (const std::uint64_t distance = wrong_distance(odd_size); std::popcount(distance) > 1)
      return Survey::WrongSize{index, odd_size, distance};
    // Two of the largest blocks do not fit, so a request stands for them that rounds as they do.
    std::uint64_t size = calls.steps[index].size;
    while (rules.order_for(size) > top - 2)
      size = std::max(overhead + rules.least_request, (size + overhead + 1) / 2) - overhead;
    const std::uint64_t distance = wrong_distance(size);
    if (distance == 0) continue;
    // Blocks of the right size are far apart too if the buddy of the first is passed over.
    const bool passes_buddies_over =
        distance > rules.block_for(size) && std::has_single_bit(distance) &&
        wrong_distance(odd_size) != 0 &&
        !addresses_in_fresh_heap(calls, rules.middle_request(top), conditions).empty();
    if (!passes_buddies_over) return Survey::WrongSize{index, size, distance};
  }
  return std::nullopt;
}

Survey Surveyor::survey(const Trace& calls, const Conditions& conditions) {
  if (std::ranges::none_of(calls.steps,
                           [&](const Step& step) { return is_for_buddies(step, *rules_.buddies); }))
    return {};
  Survey survey{.wrong_size = find_wrong_size(calls, conditions)};
  if (survey.wrong_size) return survey;
  const Rules rules = with_buddies(
      rules_, [&](BuddyRules& settled) { settled.first_offset = first_offset(calls, conditions); });
  // Of a long trace, the end is surveyed, unless the heap is already wrong where that begins.
  const std::size_t first =
      std::max(calls.steps.size(), kMostSurveyedCalls + 1) - kMostSurveyedCalls;
  survey.calls = survey_from(first, calls, rules, conditions);
  if (first > 1 && survey.calls.size() < 2) survey.calls = survey_from(1, calls, rules, conditions);
  return survey;
}

std::vector<Survey::Call> Surveyor::survey_from(std::size_t first, const Trace& calls,
                                                const Rules& rules, const Conditions& conditions) {
  std::vector<Survey::Call> surveyed;
  for (std::size_t index = first; index < std::min(calls.steps.size(), first + kMostSurveyedCalls);
       ++index) {
    const auto& [trace, run] = drain(prefix(calls, index + 1), conditions);
    Judge judge(trace, run, rules);
    if (judge.advance(index) || index >= run.steps.size()) break;
    const BuddyForest before = judge.forests()[0];
    Survey::Call call{index, run.steps[index], before.blocks()};
    const BuddyForest::Place passed = judge.place_of(run.steps[index].passed);
    if (const std::optional<std::uint64_t> size = before.size_of(passed))
      call.target = Block{*before.offset_of(passed), *size, true};
    const bool is_wrong_call = judge.advance(index + 1).has_value();
    for (const BuddyForest& forest : judge.forests()) {
      call.expected = forest.blocks();
      call.actual = heap_found(trace, run, index + 1, judge, forest, *rules.buddies);
      if (call.actual && rules_.buddies->may_give_back &&
          lacks_only_roots(*call.actual, call.expected, *rules.buddies))
        call.actual = call.expected;
      if (call.actual == call.expected) break;
    }
    if (!call.actual || !judge.forests()[0].is_settled()) break;
    // A root that this call found was all free before it.
    if (!call.expected.empty() && call.before.empty())
      call.before = {{0, call.expected.back().offset + call.expected.back().size, false}};
    if (!call.expected.empty()) surveyed.push_back(call);
    if (is_wrong_call || call.actual != call.expected) break;
  }
  return surveyed;
}

}  // namespace buddylab
