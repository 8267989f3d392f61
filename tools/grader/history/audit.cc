#include "tools/grader/history/audit.h"

#include <fmt/core.h>
#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <span>
#include <string>
#include <vector>

#include "tools/grader/history/flaws.h"
#include "tools/grader/history/heap_walk.h"
#include "tools/grader/history/narration.h"

namespace buddylab {
namespace {

using Access = History::Access;
using Index = History::Index;
using Tile = HeapWalk::Tile;

class Auditor {
 public:
  Auditor(const History& history, const HeapWalks& walks)
      : history_(history), walks_(walks), narrator_(history) {}

  std::optional<Trail> tell(const Flaw& flaw) {
    narrator_.say(fmt::format("After {}, {}.", narrator_.name_call(flaw.call), flaw.what));
    const std::vector<Index> writes = writes_behind(flaw);
    if (!writes.empty()) narrator_.tell_of_write(writes[0]);
    for (const Index write : writes)
      narrator_.show(write, fmt::format("In the same call, this line wrote {} to {}.",
                                        narrator_.value_of(write),
                                        narrator_.name_address(history_[write].address)));
    if (const std::optional<Index> look =
            last_of(flaw.call, [&](const Access& each) { return each.address == flaw.other; });
        look && writes.empty())
      narrator_.show(*look, fmt::format("This is where that call last reads {}.",
                                        narrator_.name_address(flaw.other)));
    const std::optional<Index> last = history_.write_at(flaw.word, flaw.call);
    if (flaw.kind != Trail::Kind::kSize && (!last || history_[*last].call != flaw.call))
      narrator_.say(fmt::format("That call does not write {}.", narrator_.name_address(flaw.word)));
    if (flaw.reader)
      narrator_.say(fmt::format("Later, during {}, {} reads it.",
                                narrator_.name_call(history_[*flaw.reader].call),
                                narrator_.name_line(*flaw.reader)));
    return narrator_.finish(flaw.kind, {flaw.word, flaw.other});
  }

 private:
  // The last access of a call of which `is_wanted` holds.
  std::optional<Index> last_of(std::size_t call,
                               const std::function<bool(const Access&)>& is_wanted) const {
    const auto [first, end] = history_.accesses_of(call);
    for (Index i = end; i-- > first;) {
      if (is_wanted(history_[i])) return i;
    }
    return std::nullopt;
  }

  // A size that reaches past the break spoils all that the call goes on to work out from it.
  std::optional<Index> first_size_past_break(std::size_t call) const {
    const std::uint64_t heap_end = history_.recording().calls[call].heap_end;
    const auto [first, end] = history_.accesses_of(call);
    for (Index i = first; i < end && heap_end != 0; ++i) {
      const Access& write = history_[i];
      const Tile* const tile = walks_.after_call[call].tile_around(write.address);
      // A word of bit-fields is written a field at a time.
      const bool is_unfinished = std::ranges::any_of(
          std::span(history_.accesses()).subspan(i + 1, std::min<Index>(2, end - i - 1)),
          [&](const Access& next) {
            return next.kind == Access::Kind::kWrite && next.address == write.address;
          });
      if (!is_unfinished && write.kind == Access::Kind::kWrite && write.size == walks_.word_bytes &&
          tile != nullptr && tile->header == write.address &&
          walks_.size_in(*write.value) > heap_end - write.address)
        return i;
    }
    return std::nullopt;
  }

  // The writes of the flaw's call that have most to do with it, the likeliest first.
  std::vector<Index> writes_behind(const Flaw& flaw) const {
    std::vector<Index> writes;
    const auto add_last = [&](const std::function<bool(const Access&)>& is_wanted) {
      const std::optional<Index> write = last_of(flaw.call, [&](const Access& each) {
        return each.kind == Access::Kind::kWrite && is_wanted(each);
      });
      if (write && std::ranges::count(writes, *write) == 0) writes.push_back(*write);
    };
    if (const std::optional<Index> write = first_size_past_break(flaw.call))
      writes.push_back(*write);
    for (const std::uint64_t word : {flaw.word, flaw.other})
      add_last([&](const Access& write) { return word - write.address < write.size; });
    if (flaw.kind != Trail::Kind::kLink) return writes;
    // The header of the block that has swallowed a link's target.
    const std::uint64_t link = history_.link_at(flaw.word, flaw.call).value_or(0);
    if (const Tile* const tile = walks_.after_call[flaw.call].tile_around(link);
        tile != nullptr && (tile->held != nullptr || !walks_.is_start_of(link, *tile)))
      add_last([&](const Access& write) { return write.address == tile->header; });
    // A step that is missing belongs beside those that the call did take: the link that it read
    // from the other block and passed on, the link that it made to that block, or its other links
    // there.
    const std::uint64_t own_block = walks_.header_before(flaw.word, flaw.call + 1);
    const std::uint64_t other_block = walks_.header_before(flaw.other, flaw.call + 1);
    const auto is_in_other = [&](std::uint64_t address) {
      return walks_.link_fields.contains(address - other_block);
    };
    const std::optional<Index> read = last_of(flaw.call, [&](const Access& each) {
      return each.kind == Access::Kind::kRead && is_in_other(each.address) && each.value &&
             history_.is_address(*each.value) && *each.value - own_block <= walks_.header_bytes;
    });
    const std::size_t plain = writes.size();
    if (read) add_last([&](const Access& write) { return write.value == history_[*read].value; });
    add_last([&](const Access& write) {
      return write.value && *write.value - other_block <= walks_.header_bytes;
    });
    add_last([&](const Access& write) { return is_in_other(write.address); });
    if (plain > 0 && history_[writes[0]].address != flaw.word &&
        !history_.link_at(flaw.other, flaw.call))
      std::ranges::rotate(writes, writes.begin() + static_cast<std::ptrdiff_t>(plain));
    return writes;
  }

  const History& history_;
  const HeapWalks& walks_;
  Narrator narrator_;
};

}  // namespace

std::optional<Trail> audit(const History& history) {
  const std::optional<HeapWalks> walks = walk_heaps(history);
  const std::optional<Flaw> flaw = walks ? find_first_flaw(history, *walks) : std::nullopt;
  return flaw ? Auditor(history, *walks).tell(*flaw) : std::nullopt;
}

}  // namespace buddylab
