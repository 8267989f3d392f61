#include "tools/grader/history/flaws.h"

#include <fmt/core.h>
#include <algorithm>

#include "tools/grader/history/narration.h"

namespace buddylab {
namespace {

using Access = History::Access;
using Index = History::Index;
using Tile = HeapWalk::Tile;

class FlawFinder {
 public:
  FlawFinder(const History& history, const HeapWalks& walks)
      : history_(history), walks_(walks), narrator_(history) {}

  std::optional<Flaw> first_flaw() const {
    std::optional<Flaw> first;
    for (std::size_t call = 0; !first && call < walks_.after_call.size(); ++call)
      first = size_flaw(call);
    const std::size_t whole_walks = first ? first->call + 1 : walks_.after_call.size();
    for (Index i = 0; i < history_.accesses().size(); ++i) {
      const Access& read = history_[i];
      if (read.kind != Access::Kind::kRead || read.call == 0 || read.size < 4 || read.size > 8 ||
          whole_walks == 0 || history_.is_copying(read))
        continue;
      const std::size_t call = std::min(read.call, whole_walks) - 1;
      if (history_.write_at(read.address, call) != read.previous) continue;
      const std::optional<Flaw> flaw = origin_of(read, call);
      if (!flaw || (first && flaw->call >= first->call)) continue;
      first = flaw;
      if (flaw->word == read.address) first->reader = i;
    }
    return first;
  }

 private:
  // The flaw that a word has after a call, as it was when it first appeared.
  std::optional<Flaw> origin_of(const Access& read, std::size_t call) const {
    std::optional<Flaw> flaw = word_flaw(read, call);
    for (; flaw && call > 0; --call) {
      const std::optional<Flaw> older = word_flaw(read, call - 1);
      if (!older || older->kind != flaw->kind ||
          (older->kind == Trail::Kind::kFooter &&
           (older->other != flaw->other ||
            is_live(read.address, call) != is_live(read.address, call - 1))) ||
          history_.write_at(read.address, call - 1) != history_.write_at(read.address, call))
        break;
      flaw = older;
    }
    // Of two links that do not answer each other, the other may have been wrong all along.
    if (!flaw || flaw->kind != Trail::Kind::kLink || call == 0 ||
        !history_.link_at(flaw->other, call) ||
        history_.write_at(flaw->other, call) != history_.write_at(flaw->other, call - 1))
      return flaw;
    Access other = read;
    other.address = flaw->other;
    return origin_of(other, call - 1).value_or(*flaw);
  }

  bool is_live(std::uint64_t address, std::size_t call) const {
    return walks_.after_call[call].tile_around(address)->held != nullptr;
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
    if (walks_.link_fields.contains(read.address - tile->header) && tile->held == nullptr &&
        !is_footer(read, *tile))
      return link_flaw(read.address, tile, call);
    return is_footer(read, *tile) ? footer_flaw(read, *tile, call) : std::nullopt;
  }

  // In a small block the last word may be meant for a link as well. It is read as a footer by a
  // call that comes to it from the header after it.
  bool is_footer(const Access& read, const Tile& tile) const {
    if (read.address != walks_.footer_of(tile)) return false;
    if (!walks_.link_fields.contains(read.address - tile.header)) return true;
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
    if (tile.held != nullptr && !walks_.footer_distance) return std::nullopt;
    if (tile.held != nullptr &&
        (!is_word || (*write < tile.write && !history_.is_address(*history_[*write].value) &&
                      (*history_[*write].value ^ *history_[tile.write].value) % 2 != 0)))
      return Flaw{
          Trail::Kind::kFooter, call,
          fmt::format(
              "{} is live and has no footer, but the word for one, at {}, is still relied on",
              name_of(tile), narrator_.name_address(read.address)),
          read.address, tile.header};
    if (is_word && walks_.agrees_with_header(history_, *write, tile)) return std::nullopt;
    return Flaw{
        Trail::Kind::kFooter, call,
        fmt::format("the header of {} gives a size of {}, but its last word, at {}, holds {}",
                    name_of(tile), size_in(tile.write), narrator_.name_address(read.address),
                    is_word ? narrator_.value_of(*write) : "no footer"),
        read.address, tile.header};
  }

  // `owner` is the free block that has the word, or null for a word outside the blocks, such as the
  // head of a list.
  std::optional<Flaw> link_flaw(std::uint64_t word, const Tile* owner, std::size_t call) const {
    const HeapWalk& walk = walks_.after_call[call];
    const std::optional<std::uint64_t> link = history_.link_at(word, call);
    const std::string subject =
        owner == nullptr
            ? narrator_.name_address(word)
            : fmt::format("the link at {}, in {},", narrator_.name_address(word), name_of(*owner));
    if (owner != nullptr && is_stale(word, *owner, call))
      return Flaw{Trail::Kind::kLink, call,
                  subject + " has not been set since that block became free", word, owner->header};
    if (!link) return std::nullopt;
    const Tile* const target = walk.tile_around(*link);
    if (target != nullptr && !walks_.is_start_of(*link, *target))
      return Flaw{Trail::Kind::kLink, call,
                  fmt::format("{} points to {}, which is in the middle of {}", subject,
                              narrator_.name_address(*link), name_of(*target)),
                  word, walks_.header_before(*link, call)};
    if (target != nullptr && target->held != nullptr &&
        (owner != nullptr || is_head_of_list(word, *target)))
      return Flaw{Trail::Kind::kLink, call,
                  fmt::format("{} points to {}, which is live", subject, name_of(*target)), word,
                  target->header};
    if (owner == nullptr || walks_.link_fields.size() != 2) return std::nullopt;
    const std::uint64_t field = word - owner->header;
    const std::uint64_t opposite =
        *walks_.link_fields.begin() + *walks_.link_fields.rbegin() - field;
    for (const Tile& other : walk.tiles) {
      const std::optional<std::uint64_t> back = history_.link_at(other.header + opposite, call);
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

  // A pointer that roves, or that marks the first block, may point to a live one. The head of a
  // list is told from those by changing, and by being NULL at times or the failing call handing its
  // target out again.
  bool is_head_of_list(std::uint64_t word, const Tile& target) const {
    const auto is_null = [&](const Access& each) {
      return each.address == word && each.value == 0;
    };
    const auto is_change = [&](const Access& each) {
      return each.address == word && each.kind == Access::Kind::kWrite && each.call > 0;
    };
    return !walks_.link_fields.empty() && std::ranges::any_of(history_.accesses(), is_change) &&
           (history_.recording().calls.back().returned == target.held->address ||
            std::ranges::any_of(history_.accesses(), is_null));
  }

  const History& history_;
  const HeapWalks& walks_;
  Narrator narrator_;
};

}  // namespace

std::optional<Flaw> find_first_flaw(const History& history, const HeapWalks& walks) {
  return FlawFinder(history, walks).first_flaw();
}

}  // namespace buddylab
