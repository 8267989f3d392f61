// The search takes the first of these that it finds:
//   1. the call after which the bookkeeping is first at odds with itself (see audit.h);
//   2. a write outside the heap, or into a live block;
//   3. a read, in the failing call, of something that cannot be bookkeeping;
//   4. the access that crashed, or the address that was returned.
// For the last three it then looks for the word from which that address was worked out, and for the
// line that last wrote the word. Only addresses and values are recorded, not the arithmetic between
// them. So which word that was is a guess, but all that is said of the word is fact.
#include "tools/grader/history/bad_value.h"

#include <fmt/core.h>
#include <algorithm>
#include <cstdint>
#include <string>
#include <vector>

#include "tools/grader/history/audit.h"
#include "tools/grader/history/history.h"
#include "tools/grader/history/narration.h"

namespace buddylab {
namespace {

using Access = History::Access;
using Harm = Recording::Harm;
using Index = History::Index;

constexpr std::uint64_t kLargestHeader = 16;

std::uint64_t distance(std::uint64_t one, std::uint64_t other) {
  return std::min(one - other, other - one);
}

class Tracer {
 public:
  explicit Tracer(const Recording& recording)
      : recording_(recording), history_(recording), narrator_(history_) {}

  std::optional<Index> first_stray_write() const {
    for (Index i = 0; i < history_.accesses().size(); ++i) {
      const Access& write = history_[i];
      const bool is_in_last_call = write.call + 1 == recording_.calls.size();
      if (write.kind == Access::Kind::kWrite &&
          (history_.is_outside_heap(write) || (is_in_last_call && history_.block_of(write))))
        return i;
    }
    return std::nullopt;
  }

  std::optional<Trail> tell_of_stray_write(Index write) {
    narrator_.tell_of_write(write);
    tell_of_source(write, history_[write].address);
    return narrator_.finish(Trail::Kind::kStrayWrite);
  }

  std::optional<Trail> follow() {
    const std::size_t last_call = recording_.calls.size() - 1;
    // A call that hangs always makes more accesses than can be recorded, but its first will do.
    const std::size_t whole_calls = recording_.harm == Harm::kHang ? last_call : last_call + 1;
    if (recording_.harm == Harm::kNone || history_.first_gap().value_or(SIZE_MAX) < whole_calls)
      return std::nullopt;
    const std::optional<Index> stray = first_stray_write();
    if (std::optional<Trail> spoilt = audit(history_);
        spoilt &&
        (!stray || spoilt->call < history_[*stray].call ||
         (spoilt->call == history_[*stray].call &&
          (spoilt->kind == Trail::Kind::kSize || !history_.is_outside_heap(history_[*stray])))))
      return spoilt;
    if (stray) return tell_of_stray_write(*stray);

    const auto [first, end] = history_.accesses_of(last_call);
    if (first == end) return std::nullopt;
    for (Index i = first; i < end; ++i) {
      if (!holds_no_bookkeeping(i)) continue;
      const std::string deed = fmt::format(
          "read {}, which {}", narrator_.name_address(history_[i].address), describe_stray_read(i));
      narrator_.say(fmt::format("During {}, {} {}.", narrator_.name_call(last_call),
                                narrator_.name_line(i), deed));
      tell_of_source(i, history_[i].address);
      narrator_.show(i, "This line " + deed + ".");
      return narrator_.finish(Trail::Kind::kLastWrite);
    }
    if (recording_.harm == Harm::kWrongAddress)
      tell_of_source(end, recording_.calls[last_call].returned);
    else if (recording_.harm != Harm::kWrongContents)
      tell_of_source(end - 1, history_[end - 1].address);
    return narrator_.finish(Trail::Kind::kLastWrite);
  }

 private:
  // Whether an access reads the caller's data, or heap bytes that nothing has written.
  bool holds_no_bookkeeping(Index index) const {
    const Access& read = history_[index];
    if (read.kind != Access::Kind::kRead || history_.is_on_stack(read.address)) return false;
    if (history_.is_outside_heap(read)) return true;
    // To set some bits of a word, code may read it first, whatever it holds.
    const bool is_updating = index + 1 < history_.accesses().size() &&
                             history_[index + 1].address == read.address &&
                             history_[index + 1].kind == Access::Kind::kWrite;
    if (history_.is_copying(read) || is_updating || !recording_.are_blocks_filled) return false;
    if (read.previous) return history_[*read.previous].kind == Access::Kind::kCallersData;
    // Only a list allocator is sure to be wrong if it counts on new bytes being zero.
    return recording_.is_list_heap && recording_.heap_start != 0 &&
           history_.is_address(read.address) && history_.variable_at(read.address).empty();
  }

  std::string describe_stray_read(Index index) const {
    const Access& read = history_[index];
    if (history_.is_outside_heap(read)) return "is outside the heap";
    for (const Recording::HeldBlock& block : recording_.blocks) {
      if (read.previous && block.from == history_[*read.previous].call)
        return "holds what the caller stored in " + block.name;
    }
    return "no line has written";
  }

  // The read, among those of one call just before `end`, from which `address` seems to have been
  // worked out: a link to somewhere near it, or a size that reaches it.
  std::optional<Index> source_of(Index end, std::uint64_t address) const {
    constexpr std::uint64_t kLargestMiss = 32;
    constexpr Index kFurthestBack = 400;
    const std::size_t call = history_[std::min(end, history_.accesses().size() - 1)].call;
    if (const std::uint64_t passed = recording_.calls[call].passed;
        passed != 0 && distance(address, passed) <= kLargestHeader / 2)
      return std::nullopt;
    const Index first =
        std::max(history_.accesses_of(call).first, end - std::min(end, kFurthestBack));
    for (Index i = end; i-- > first;) {
      const Access& read = history_[i];
      if (read.kind != Access::Kind::kRead || !read.value || read.size < 4 || !read.previous ||
          history_[*read.previous].kind != Access::Kind::kWrite ||
          history_.is_on_stack(read.address))
        continue;
      // A variable that only init sets, such as the start of the heap, is near much, and not wrong.
      if (call > 0 && history_[*read.previous].call == 0 &&
          !history_.variable_at(read.address).empty())
        continue;
      const std::uint64_t size = *read.value & ~std::uint64_t{7};
      const bool is_link = distance(*read.value, address) <= kLargestMiss;
      const bool is_size = recording_.is_list_heap && size > 0 &&
                           distance(distance(read.address, address), size) <= kLargestHeader / 2;
      if (is_link || is_size) return i;
    }
    return std::nullopt;
  }

  void tell_of_source(Index end, std::uint64_t address) {
    const std::optional<Index> read = source_of(end, address);
    if (!read) return;
    const std::string word = narrator_.name_address(history_[*read].address);
    narrator_.say(fmt::format("Just before, {} had read {} from {}.", narrator_.name_line(*read),
                              narrator_.value_of(*read), word));
    narrator_.tell_of_write(*history_[*read].previous);
  }

  const Recording& recording_;
  History history_;
  Narrator narrator_;
};

}  // namespace

std::optional<Trail> follow_bad_value(const Recording& recording) {
  return Tracer(recording).follow();
}

std::optional<Trail> find_write_outside_heap(const Recording& recording) {
  Tracer tracer(recording);
  const std::optional<History::Index> write = tracer.first_stray_write();
  return write ? tracer.tell_of_stray_write(*write) : std::nullopt;
}

}  // namespace buddylab
