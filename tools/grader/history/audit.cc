#include "tools/grader/history/audit.h"

#include <fmt/core.h>
#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "support/text/text.h"
#include "tools/grader/history/heap_walk.h"
#include "tools/grader/history/narration.h"

namespace buddylab {
namespace {

using Access = History::Access;
using Index = History::Index;
using Tile = HeapWalk::Tile;

// One thing that is wrong with the heap after a call.
struct Flaw {
  Trail::Kind kind;
  std::size_t call;
  std::string what;    // The rest of a sentence that starts "After `free a`,".
  std::uint64_t word;  // The address of the word that is wrong.
  // The address of another word, or of a block's header, with which it is at odds.
  std::uint64_t other;
};

class Auditor {
 public:
  Auditor(const History& history, HeapWalks walks)
      : history_(history), walks_(std::move(walks)), narrator_(history) {
    find_link_fields();
  }

  std::optional<Trail> run() {
    std::optional<Flaw> first;
    for (std::size_t call = 0; !first && call < walks_.after_call.size(); ++call)
      first = size_flaw(call);
    const std::size_t whole_walks = first ? first->call + 1 : walks_.after_call.size();
    std::optional<Index> reader;
    for (Index i = 0; i < history_.accesses().size(); ++i) {
      const Access& read = history_[i];
      if (read.kind != Access::Kind::kRead || read.call == 0 || read.size < 4 || read.size > 8 ||
          whole_walks == 0 || is_copying(read))
        continue;
      const std::size_t call = std::min(read.call, whole_walks) - 1;
      if (history_.write_at(read.address, call) != read.previous) continue;
      const std::optional<Flaw> flaw = origin_of(read, call);
      if (!flaw || (first && flaw->call >= first->call)) continue;
      first = flaw;
      reader = flaw->word == read.address ? std::optional(i) : std::nullopt;
    }
    return first ? tell(*first, reader) : std::nullopt;
  }

 private:
  // The flaw that a word has after a call, as it was when it first appeared.
  std::optional<Flaw> origin_of(const Access& read, std::size_t call) const {
    std::optional<Flaw> flaw = word_flaw(read, call);
    for (; flaw && call > 0; --call) {
      const std::optional<Flaw> older = word_flaw(read, call - 1);
      if (!older || older->kind != flaw->kind ||
          (older->kind == Trail::Kind::kFooter && older->other != flaw->other) ||
          history_.write_at(read.address, call - 1) != history_.write_at(read.address, call))
        break;
      flaw = older;
    }
    // Of two links that do not answer each other, the other may have been wrong all along.
    if (!flaw || flaw->kind != Trail::Kind::kLink || call == 0 || !link_at(flaw->other, call) ||
        history_.write_at(flaw->other, call) != history_.write_at(flaw->other, call - 1))
      return flaw;
    Access other = read;
    other.address = flaw->other;
    return origin_of(other, call - 1).value_or(*flaw);
  }

  bool is_copying(const Access& read) const {
    const Recording::Call& call = history_.recording().calls[read.call];
    const Tile* const tile = read.call - 1 < walks_.after_call.size()
                                 ? walks_.after_call[read.call - 1].tile_around(read.address)
                                 : nullptr;
    return call.copies_block && tile != nullptr && tile->held != nullptr &&
           tile->held->address == call.passed && tile->held->overlaps(read.address, read.size);
  }

  std::string name_of(const Tile& tile) const {
    return tile.held != nullptr ? tile.held->name
                                : "the free block at " + narrator_.name_address(tile.header);
  }

  std::uint64_t size_in(Index write) const { return walks_.size_in(*history_[write].value); }

  std::optional<Flaw> size_flaw(std::size_t call) const {
    using End = HeapWalk::End;
    const HeapWalk& walk = walks_.after_call[call];
    if (walk.end == End::kSound || walk.tiles.empty()) return std::nullopt;
    const Tile& last = walk.tiles.back();
    // An allocator may keep the rest of its heap in reserve, with no header.
    if (walk.end == End::kNoHeader && walk.missed == nullptr && !is_read_later(last.next, call))
      return std::nullopt;
    const std::string fault =
        walk.end == End::kTooSmall
            ? fmt::format("is too little for the {} bytes that were asked for", last.held->size)
        : walk.end == End::kOverBlock ? "reaches over " + walk.missed->name + ", which is live"
        : walk.end == End::kPastBreak ? "reaches past the end of the heap"
                                      : fmt::format("leads to {}, where there is no header",
                                                    narrator_.name_address(last.next));
    return Flaw{
        Trail::Kind::kSize, call,
        fmt::format("the header of {} gives a size of {}, which {}", name_of(last),
                    size_in(last.write), fault),
        walk.end == End::kNoHeader ? last.next : last.header,
        walk.end == End::kOverBlock ? walk.missed->address - walks_.header_bytes : last.header};
  }

  bool is_read_later(std::uint64_t address, std::size_t call) const {
    const auto next = std::find_if(
        history_.accesses().begin() +
            static_cast<std::ptrdiff_t>(history_.accesses_of(call).second),
        history_.accesses().end(), [&](const Access& each) { return each.address == address; });
    return next != history_.accesses().end() && next->kind == Access::Kind::kRead;
  }

  // What is wrong, after a call, with the word that `read` is to read.
  std::optional<Flaw> word_flaw(const Access& read, std::size_t call) const {
    const HeapWalk& walk = walks_.after_call[call];
    const Tile* const tile = walk.tile_around(read.address);
    if (tile == nullptr) return link_flaw(read.address, nullptr, call);
    if (link_fields_.contains(read.address - tile->header) && tile->held == nullptr &&
        !is_footer(read, *tile))
      return link_flaw(read.address, tile, call);
    return is_footer(read, *tile) ? footer_flaw(read, *tile, call) : std::nullopt;
  }

  // In a small block the last word may be meant for a link as well. It is read as a footer by a
  // call that comes to it from the header after it.
  bool is_footer(const Access& read, const Tile& tile) const {
    if (read.address + read.size != tile.next) return false;
    if (!link_fields_.contains(read.address - tile.header)) return true;
    const auto [first, end] = history_.accesses_of(read.call);
    for (Index i = first; i < end && &history_[i] != &read; ++i) {
      if (history_[i].kind == Access::Kind::kRead && history_[i].address == tile.header)
        return false;
    }
    return true;
  }

  std::optional<Flaw> footer_flaw(const Access& read, const Tile& tile, std::size_t call) const {
    const std::optional<Index> write = history_.write_at(read.address, call);
    const bool is_word =
        write && history_[*write].kind == Access::Kind::kWrite && history_[*write].size <= 8;
    if (tile.held != nullptr &&
        (!is_word ||
         (*write < tile.write && (*history_[*write].value ^ *history_[tile.write].value) % 2 != 0)))
      return Flaw{
          Trail::Kind::kFooter, call,
          fmt::format(
              "{} is live and has no footer, but the word for one, at {}, is still relied on",
              name_of(tile), narrator_.name_address(read.address)),
          read.address, tile.header};
    if (is_word && size_in(*write) == size_in(tile.write)) return std::nullopt;
    return Flaw{
        Trail::Kind::kFooter, call,
        fmt::format("the header of {} gives a size of {}, but its last word, at {}, holds {}",
                    name_of(tile), size_in(tile.write), narrator_.name_address(read.address),
                    is_word ? narrator_.value_of(*write) : "no footer"),
        read.address, tile.header};
  }

  // The address in a word after a call, if the allocator wrote it there. NULL is 0.
  std::optional<std::uint64_t> link_at(std::uint64_t address, std::size_t call) const {
    const std::optional<Index> write = history_.write_at(address, call);
    if (!write) return std::nullopt;
    const Access& word = history_[*write];
    const bool is_link = word.kind == Access::Kind::kWrite && word.address == address &&
                         word.size <= 8 && (*word.value == 0 || history_.is_address(*word.value));
    return is_link ? word.value : std::nullopt;
  }

  // A link may point at a block's header, at its payload, or at one of its links.
  bool is_start_of(std::uint64_t address, const Tile& tile) const {
    return address - tile.header <= walks_.header_bytes ||
           link_fields_.contains(address - tile.header);
  }

  // `owner` is the free block that has the word, or null for a word outside the blocks, such as the
  // head of a list.
  std::optional<Flaw> link_flaw(std::uint64_t word, const Tile* owner, std::size_t call) const {
    const HeapWalk& walk = walks_.after_call[call];
    const std::optional<std::uint64_t> link = link_at(word, call);
    const std::string subject =
        owner == nullptr
            ? narrator_.name_address(word)
            : fmt::format("the link at {}, in {},", narrator_.name_address(word), name_of(*owner));
    if (owner != nullptr && is_stale(word, *owner, call))
      return Flaw{Trail::Kind::kLink, call,
                  subject + " has not been set since that block became free", word, owner->header};
    if (!link) return std::nullopt;
    const Tile* const target = walk.tile_around(*link);
    if (target != nullptr && !is_start_of(*link, *target))
      return Flaw{Trail::Kind::kLink, call,
                  fmt::format("{} points to {}, which is in the middle of {}", subject,
                              narrator_.name_address(*link), name_of(*target)),
                  word, former_header(*link, call)};
    if (target != nullptr && target->held != nullptr &&
        (owner != nullptr || is_head_of_list(word, *target)))
      return Flaw{Trail::Kind::kLink, call,
                  fmt::format("{} points to {}, which is live", subject, name_of(*target)), word,
                  target->header};
    if (owner == nullptr || link_fields_.size() != 2) return std::nullopt;
    const std::uint64_t field = word - owner->header;
    const std::uint64_t opposite = *link_fields_.begin() + *link_fields_.rbegin() - field;
    for (const Tile& other : walk.tiles) {
      const std::optional<std::uint64_t> back = link_at(other.header + opposite, call);
      const bool points_here = back && walk.tile_around(*back) == owner;
      if (other.held != nullptr || points_here == (&other == target) ||
          is_stale(other.header + opposite, other, call))
        continue;
      return Flaw{Trail::Kind::kLink, call,
                  points_here
                      ? fmt::format("{} links to {}, but the link back, at {}, does not lead to it",
                                    name_of(other), &other == owner ? "itself" : name_of(*owner),
                                    narrator_.name_address(word))
                      : fmt::format("{} points to {}, whose link back does not lead there", subject,
                                    name_of(other)),
                  word, other.header + opposite};
    }
    return std::nullopt;
  }

  // Whether a word was last written before its block became a free block.
  bool is_stale(std::uint64_t word, const Tile& tile, std::size_t call) const {
    const std::optional<Index> write = history_.write_at(word, call);
    if (!write || history_[*write].kind != Access::Kind::kWrite) return true;
    for (std::size_t then = history_[*write].call; then < call; ++then) {
      const Tile* const old = walks_.after_call[then].tile_around(word);
      if (old != nullptr && (old->header != tile.header || old->held != nullptr)) return true;
    }
    return false;
  }

  // Where the header was of the block that last started at an address.
  std::uint64_t former_header(std::uint64_t address, std::size_t call) const {
    while (call-- > 0) {
      const Tile* const tile = walks_.after_call[call].tile_around(address);
      if (tile != nullptr && is_start_of(address, *tile)) return tile->header;
    }
    return address;
  }

  // A pointer that roves, or that marks the first block, may point to a live one. The head of a
  // list is told from those by being NULL at times, or by the failing call handing its target out
  // again.
  bool is_head_of_list(std::uint64_t word, const Tile& target) const {
    const auto is_null = [&](const Access& each) {
      return each.address == word && each.value == 0;
    };
    return !link_fields_.empty() &&
           (history_.recording().calls.back().returned == target.held->address ||
            std::ranges::any_of(history_.accesses(), is_null));
  }

  // The links of a free block are at the distances from its header at which the allocator ever
  // writes an address or NULL, in a block that is free or is just being handed out.
  void find_link_fields() {
    constexpr std::uint64_t kFurthestLink = 32;
    for (const Access& write : history_.accesses()) {
      if (write.kind != Access::Kind::kWrite || write.call >= walks_.after_call.size() ||
          write.size < 4)
        continue;
      const Tile* const tile = walks_.after_call[write.call].tile_around(write.address);
      const bool is_link =
          write.size <= 8 && (*write.value == 0 || history_.is_address(*write.value));
      if (tile == nullptr || (tile->held != nullptr && tile->held->from != write.call) ||
          !is_link || write.address == tile->header ||
          write.address - tile->header >= walks_.header_bytes + 2 * write.size ||
          write.address - tile->header > kFurthestLink)
        continue;
      link_fields_.insert(write.address - tile->header);
    }
    // A link that is never written is known by being read.
    for (const Access& read : history_.accesses()) {
      if (read.kind != Access::Kind::kRead || link_fields_.size() != 1 || read.call == 0 ||
          read.call > walks_.after_call.size())
        continue;
      const Tile* const tile = walks_.after_call[read.call - 1].tile_around(read.address);
      if (tile != nullptr && tile->held == nullptr && read.address + read.size != tile->next &&
          read.address - tile->header >= walks_.header_bytes &&
          read.address - tile->header < walks_.header_bytes + 2 * read.size)
        link_fields_.insert(read.address - tile->header);
    }
  }

  // The last access of a call of which `is_wanted` holds.
  std::optional<Index> last_of(std::size_t call,
                               const std::function<bool(const Access&)>& is_wanted) const {
    const auto [first, end] = history_.accesses_of(call);
    for (Index i = end; i-- > first;) {
      if (is_wanted(history_[i])) return i;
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
    for (const std::uint64_t word : {flaw.word, flaw.other})
      add_last([&](const Access& write) { return word - write.address < write.size; });
    if (flaw.kind != Trail::Kind::kLink) return writes;
    // The header of the block that has swallowed a link's target.
    if (const Tile* const tile =
            walks_.after_call[flaw.call].tile_around(link_at(flaw.word, flaw.call).value_or(0));
        tile != nullptr && tile->held != nullptr)
      add_last([&](const Access& write) { return write.address == tile->header; });
    // A step that is missing belongs beside those that the call did take: the link that it read
    // from the other block and passed on, the link that it made to that block, or its other links
    // there.
    const auto is_in_other = [&](std::uint64_t address) {
      return link_fields_.contains(address - header_of(flaw.other, flaw.call));
    };
    const std::optional<Index> read = last_of(flaw.call, [&](const Access& each) {
      return each.kind == Access::Kind::kRead && is_in_other(each.address) && each.value &&
             history_.is_address(*each.value) &&
             *each.value - header_of(flaw.word, flaw.call) <= walks_.header_bytes;
    });
    const std::size_t plain = writes.size();
    if (read) add_last([&](const Access& write) { return write.value == history_[*read].value; });
    add_last([&](const Access& write) {
      return write.value && *write.value - header_of(flaw.other, flaw.call) <= walks_.header_bytes;
    });
    add_last([&](const Access& write) { return is_in_other(write.address); });
    if (plain > 0 && history_[writes[0]].address != flaw.word && !link_at(flaw.other, flaw.call))
      std::ranges::rotate(writes, writes.begin() + static_cast<std::ptrdiff_t>(plain));
    return writes;
  }

  // The header of the block that has, or last had, a link at an address.
  std::uint64_t header_of(std::uint64_t address, std::size_t call) const {
    return former_header(address, call + 1);
  }

  std::optional<Trail> tell(const Flaw& flaw, std::optional<Index> reader) {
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
    if (reader)
      narrator_.say(fmt::format("Later, during {}, {} reads it.",
                                narrator_.name_call(history_[*reader].call),
                                narrator_.name_line(*reader)));
    return narrator_.finish(flaw.kind);
  }

  const History& history_;
  HeapWalks walks_;
  Narrator narrator_;
  std::set<std::uint64_t> link_fields_;  // Their distances from a free block's header.
};

}  // namespace

std::optional<Trail> audit(const History& history) {
  std::optional<HeapWalks> walks = walk_heaps(history);
  return walks ? Auditor(history, *std::move(walks)).run() : std::nullopt;
}

}  // namespace buddylab
