#include "tools/grader/history/history.h"

#include <fmt/core.h>
#include <algorithm>
#include <iterator>

#include "tools/submission/inspect/code_map.h"

namespace buddylab {
namespace {

using wire::Event;

constexpr int kMegabyteShift = 20;
constexpr std::uint64_t kLargestWord = 8;

// The variable that holds the byte at `place`, or nullptr.
const CodeMap::Symbols::value_type* variable_around(const Program* program, std::uint64_t place) {
  if (program == nullptr || program->instrument() == nullptr) return nullptr;
  const CodeMap::Symbols& variables = program->instrument()->variables();
  const auto after = variables.upper_bound(place);
  return after == variables.begin() || std::prev(after)->second.end <= place ? nullptr
                                                                             : &*std::prev(after);
}

// The first stretch that ends after `address`.
auto first_reaching(History::Memory& memory, std::uint64_t address) {
  const auto after = memory.upper_bound(address);
  return after != memory.begin() && std::prev(after)->second.end > address ? std::prev(after)
                                                                           : after;
}

}  // namespace

History::History(const Recording& recording,
                 const std::function<void(const History&, std::size_t)>& after_call)
    : recording_(recording) {
  find_layout();
  for (std::size_t call = 0; call < recording.calls.size(); ++call) {
    add_call(call);
    if (after_call) after_call(*this, call);
  }
}

void History::find_layout() {
  std::optional<std::uint64_t> first_written;
  for (const Recording::Call& call : recording_.calls) {
    const auto layout = std::ranges::find(call.events, Event::Kind::kLayout, &Event::kind);
    if (layout != call.events.end()) {
      executable_ = layout->address;
      stack_ = layout->detail;
    }
    for (std::uint64_t at = recording_.heap_start >> kMegabyteShift;
         call.heap_end != 0 && at <= call.heap_end >> kMegabyteShift; ++at)
      megabytes_.insert(at);
    // The accesses of a call that crashes may be wild.
    if (&call == &recording_.calls.back() && recording_.harm == Recording::Harm::kCrash) break;
    for (const Event& event : call.events) {
      if (!event.is_access() || is_on_stack(event.address)) continue;
      megabytes_.insert(event.address >> kMegabyteShift);
      if (!first_written && !variable_around(recording_.program, event.address - executable_))
        first_written = event.address;
    }
  }
  origin_ = recording_.heap_start;
  if (origin_ != 0) return;
  // The allocator has found its own memory, in a variable or in pages from the system.
  constexpr std::uint64_t kPage = 4096;
  const std::uint64_t inside =
      recording_.blocks.empty() ? first_written.value_or(0) : recording_.blocks[0].address;
  const auto* const variable = variable_around(recording_.program, inside - executable_);
  origin_ = variable != nullptr ? executable_ + variable->first : inside / kPage * kPage;
  for (const Recording::HeldBlock& block : recording_.blocks)
    megabytes_.insert(block.address >> kMegabyteShift);
}

void History::add_call(std::size_t call) {
  const Index first = accesses_.size();
  std::size_t caller = 0;
  const CallProfile& events = recording_.calls[call].events;
  const Event* upper_half = nullptr;
  for (const Event& event : events) {
    if (event.kind == Event::Kind::kCall) caller = site_of({event.code, caller});
    if (event.kind == Event::Kind::kReturn) caller = sites_[caller].caller;
    if (event.kind == Event::Kind::kGap && !first_gap_) first_gap_ = call;
    if (!event.is_access() || event.size == 0 || &event == upper_half) continue;
    Access access{event.kind == Event::Kind::kLoad ? Access::Kind::kRead : Access::Kind::kWrite,
                  call, event.address, event.size};
    access.site = site_of({event.code, caller});
    if (event.size <= kLargestWord)
      access.value = event.value;
    else if (event.kind == Event::Kind::kFill)
      access.value = event.detail;
    // 32-bit code reports a 64-bit number as two halves.
    if (const Event* const upper = &event + 1;
        event.size == 4 && &event != &events.back() && upper->kind == event.kind &&
        upper->code == event.code && upper->address == event.address + 4 && upper->value == 0 &&
        event.address % kLargestWord == 0) {
      access.size = kLargestWord;
      upper_half = upper;
    }
    event.kind == Event::Kind::kCopy ? add_copy(event, access) : add(access);
  }
  ranges_.emplace_back(first, accesses_.size());
  for (const Recording::HeldBlock& block : recording_.blocks) {
    if (block.from == call && block.size > 0 && recording_.are_blocks_filled)
      add({Access::Kind::kCallersData, call, block.address, block.size});
  }
}

// A copy of one word is a read and a write. A longer one carries along the words that are known.
void History::add_copy(const Event& copy, Access write) {
  constexpr std::size_t kMostWordsCarried = 512;
  const std::uint64_t source = copy.detail;
  const auto first = memory_.find(source);
  if (write.size <= kLargestWord &&
      (first == memory_.end() || first->second.end - source >= write.size)) {
    add({Access::Kind::kRead, write.call, source, write.size, write.value, write.site});
    return add(write);
  }
  std::vector<Access> words;
  for (auto stretch = memory_.lower_bound(source);
       stretch != memory_.end() && stretch->second.end - source <= write.size &&
       words.size() < kMostWordsCarried;
       ++stretch) {
    const Access& word = accesses_[stretch->second.write];
    if (word.size <= kLargestWord && word.size == stretch->second.end - stretch->first)
      words.push_back({write.kind, write.call, write.address + (stretch->first - source), word.size,
                       word.value, write.site});
  }
  add(write);
  for (const Access& word : words) add(word);
}

void History::add(Access access) {
  const std::uint64_t start = access.address;
  const std::uint64_t end = start + std::min(access.size, UINT64_MAX - start);
  const auto first = first_reaching(memory_, start);
  auto last = first;
  for (; last != memory_.end() && last->first < end; ++last)
    access.previous = std::max(access.previous.value_or(0), last->second.write);
  accesses_.push_back(access);
  if (access.kind == Access::Kind::kRead) return;
  const bool is_word = access.size <= kLargestWord && access.kind == Access::Kind::kWrite;
  (is_word ? word_writes_[start] : long_writes_).push_back(accesses_.size() - 1);

  // What the write leaves of the stretches at its two ends.
  Memory remains;
  if (first != last && first->first < start) remains[first->first] = {start, first->second.write};
  if (first != last && std::prev(last)->second.end > end) remains[end] = std::prev(last)->second;
  memory_.erase(first, last);
  memory_.merge(remains);
  memory_[start] = {end, accesses_.size() - 1};
}

std::optional<History::Index> History::write_at(std::uint64_t address, std::size_t call) const {
  std::optional<Index> latest;
  const auto consider = [&](const std::vector<Index>& writes) {
    const auto after =
        std::ranges::upper_bound(writes, call, {}, [&](Index i) { return accesses_[i].call; });
    const auto found = std::find_if(std::reverse_iterator(after), writes.rend(), [&](Index i) {
      return address - accesses_[i].address < accesses_[i].size;
    });
    if (found != writes.rend()) latest = std::max(latest.value_or(0), *found);
  };
  consider(long_writes_);
  for (auto start = word_writes_.lower_bound(address - kLargestWord + 1);
       start != word_writes_.end() && start->first <= address; ++start)
    consider(start->second);
  return latest;
}

std::optional<std::uint64_t> History::link_at(std::uint64_t address, std::size_t call) const {
  const std::optional<Index> write = write_at(address, call);
  if (!write) return std::nullopt;
  const Access& word = accesses_[*write];
  const bool is_link = word.kind == Access::Kind::kWrite && word.address == address &&
                       word.size <= 8 && (*word.value == 0 || is_address(*word.value));
  return is_link ? word.value : std::nullopt;
}

std::size_t History::site_of(Site site) {
  const auto [known, is_new] = site_indices_.try_emplace(site, sites_.size());
  if (is_new) sites_.push_back(site);
  return known->second;
}

std::vector<StackFrame> History::stack_of(const Access& access) const {
  constexpr std::size_t kMostFrames = 8;
  std::vector<StackFrame> stack;
  for (std::size_t site = access.site;
       site != 0 && recording_.program != nullptr && stack.size() < kMostFrames;
       site = sites_[site].caller) {
    const CodeMap& code = *recording_.program->instrument();
    if (const std::optional<SourceLine> line = code.line_at(sites_[site].place))
      stack.push_back({*line, code.function_at(sites_[site].place),
                       code.length_of_function_at(sites_[site].place)});
  }
  return stack;
}

std::vector<StackFrame> History::deciding_frames(const Access& access) const {
  constexpr std::size_t kMostLinesOfAccessor = 3;  // With its head and its closing brace.
  std::vector<StackFrame> frames = stack_of(access);
  while (frames.size() > 1 && frames[0].lines_of_function <= kMostLinesOfAccessor)
    frames.erase(frames.begin());
  return frames;
}

bool History::is_on_stack(std::uint64_t address) const {
  constexpr std::uint64_t kAboveTheDriver = 1 << 16;
  return stack_ != 0 && stack_ + kAboveTheDriver - address < wire::kStackBytes;
}

bool History::is_outside_heap(const Access& access) const {
  constexpr std::uint64_t kNear = 16 << 20;  // Anything further off may be the C library's.
  const std::vector<Recording::Call>& calls = recording_.calls;
  // Of a call that did not return, it is not known how far it had moved the break.
  if (calls[access.call].heap_end == 0 || !variable_at(access.address).empty()) return false;
  const std::uint64_t end =
      std::max(calls[access.call].heap_end, access.call == 0 ? 0 : calls[access.call - 1].heap_end);
  // A call that has given bytes back may have used them while it had them.
  return recording_.heap_start - 1 - access.address < kNear ||
         (access.address + access.size - 1 - end < kNear && !calls[access.call].has_shrunk);
}

const Recording::HeldBlock* History::block_of(const Access& access) const {
  const auto block = std::ranges::find_if(recording_.blocks, [&](const Recording::HeldBlock& each) {
    return each.is_live_during(access.call) && each.overlaps(access.address, access.size) &&
           each.address != recording_.calls[access.call].passed;
  });
  return block == recording_.blocks.end() || !recording_.are_blocks_filled ? nullptr : &*block;
}

bool History::is_copying(const Access& read) const {
  const Recording::Call& call = recording_.calls[read.call];
  return call.copies_block && std::ranges::any_of(recording_.blocks, [&](const auto& block) {
           return block.address == call.passed && block.until >= read.call &&
                  block.from < read.call && block.overlaps(read.address, read.size);
         });
}

bool History::is_address(std::uint64_t value) const {
  return value >> kMegabyteShift != 0 && megabytes_.contains(value >> kMegabyteShift);
}

std::int64_t History::offset_of(std::uint64_t address) const {
  return static_cast<std::int64_t>(address - origin_);
}

std::string History::variable_at(std::uint64_t address) const {
  const auto* const variable = variable_around(recording_.program, address - executable_);
  if (variable == nullptr || executable_ + variable->first == origin_) return "";
  // gcc adds a dot and a number to the name of a function's static variable.
  const std::string name = variable->second.name.substr(0, variable->second.name.find('.'));
  const std::uint64_t within = address - executable_ - variable->first;
  return within == 0 ? name : fmt::format("{}+{}", name, within);
}

}  // namespace buddylab
