#include "tools/grader/history/heap_walk.h"

#include <algorithm>
#include <iterator>
#include <map>
#include <set>
#include <tuple>
#include <utility>

namespace buddylab {
namespace {

using Access = History::Access;
using Index = History::Index;

constexpr std::uint64_t kFurthestHeader = 48;
constexpr std::size_t kMostTiles = 1000;

// The write of the number that is at `address` after a call, if a whole one is.
std::optional<Index> number_at(const History& history, std::uint64_t address, std::size_t call) {
  const std::optional<Index> write = history.write_at(address, call);
  if (!write) return std::nullopt;
  const Access& word = history[*write];
  const bool is_number = word.kind == Access::Kind::kWrite && word.address == address &&
                         (word.size == 4 || word.size == 8) && !history.is_address(*word.value);
  return is_number ? write : std::nullopt;
}

// Each new block votes for the nearest word before it that is large enough to be its size.
bool find_header(const History& history, HeapWalks& walks) {
  const std::vector<Recording::HeldBlock>& blocks = history.recording().blocks;
  std::map<std::pair<std::uint64_t, std::uint64_t>, std::size_t> votes;
  for (const Recording::HeldBlock& block : blocks) {
    for (std::uint64_t before = 4; before <= kFurthestHeader; before += 4) {
      const std::optional<Index> write = number_at(history, block.address - before, block.from);
      if (!write || *history[*write].value < std::max<std::uint64_t>(block.size, 8)) continue;
      ++votes[{before, history[*write].size}];
      break;
    }
  }
  const auto best =
      std::ranges::max_element(votes, {}, [](const auto& each) { return each.second; });
  if (best == votes.end() || 2 * best->second < blocks.size()) return false;
  std::tie(walks.header_bytes, walks.word_bytes) = best->first;
  return true;
}

HeapWalk walk(const History& history, const HeapWalks& layout, std::uint64_t start,
              std::size_t call) {
  using End = HeapWalk::End;
  const Recording& recording = history.recording();
  std::map<std::uint64_t, const Recording::HeldBlock*> live;  // Those not yet come to, by header.
  for (const Recording::HeldBlock& block : recording.blocks) {
    if (block.is_live_after(call)) live[block.address - layout.header_bytes] = &block;
  }
  live.erase(live.begin(), live.lower_bound(start));
  const std::uint64_t heap_end =
      recording.calls[call].heap_end != 0 ? recording.calls[call].heap_end : UINT64_MAX;
  HeapWalk found;
  // What is left at the end of the heap is at most a marker.
  for (std::uint64_t at = start; at + layout.header_bytes + layout.word_bytes < heap_end &&
                                 found.tiles.size() < kMostTiles && found.end == End::kSound;) {
    const std::optional<Index> write = number_at(history, at, call);
    const std::uint64_t size = write ? layout.size_in(*history[*write].value) : 0;
    if (size == 0) {
      found.end = End::kNoHeader;
      break;
    }
    HeapWalk::Tile& tile =
        found.tiles.emplace_back(HeapWalk::Tile{at, at + size + layout.uncounted_bytes, *write});
    if (live.contains(at)) tile.held = live.extract(at).mapped();
    if (!live.empty() && live.begin()->first < tile.next)
      found.end = End::kOverBlock;
    else if (tile.next > heap_end || tile.next < at)
      found.end = End::kPastBreak;
    else if (tile.held != nullptr && tile.held->address + tile.held->size > tile.next)
      found.end = End::kTooSmall;
    at = tile.next;
  }
  if (found.end != End::kSound && !live.empty()) found.missed = live.begin()->second;
  return found;
}

// The lowest header from which the sizes lead to the first block that was handed out, or failing
// that, over it to the end of the heap.
std::uint64_t first_header(const History& history, const HeapWalks& layout) {
  constexpr std::size_t kMostTried = 64;
  const Recording::HeldBlock& first = history.recording().blocks[0];
  const std::uint64_t goal = first.address - layout.header_bytes;
  std::set<std::uint64_t> written;
  for (Index i = 0; i < history.accesses_of(first.from).second; ++i) {
    if (history[i].kind == Access::Kind::kWrite && history[i].address < goal &&
        history.offset_of(history[i].address) >= 0)
      written.insert(history[i].address);
  }
  std::optional<std::uint64_t> swallower;
  for (auto start = written.begin();
       start != written.end() && std::distance(written.begin(), start) < std::ptrdiff_t{kMostTried};
       ++start) {
    const HeapWalk found = walk(history, layout, *start, first.from);
    // A block that is too small for a payload, or is marked as live, only marks the heap's start.
    if (found.tiles.empty() || found.tiles[0].next - *start < 16 ||
        *history[found.tiles[0].write].value % 2 == 1)
      continue;
    if (std::ranges::count(found.tiles, goal, &HeapWalk::Tile::header) > 0) return *start;
    if (!swallower && history.recording().calls[first.from].heap_end - found.tiles.back().next <=
                          layout.word_bytes)
      swallower = *start;
  }
  return swallower.value_or(goal);
}

// A footer is the last word of its block, unless it is padded for alignment.
void find_footers(const History& history, HeapWalks& walks) {
  std::size_t most = 0;
  for (const std::uint64_t distance : {walks.word_bytes, 2 * walks.word_bytes}) {
    std::size_t count = 0;
    for (std::size_t call = 0; call < walks.after_call.size(); ++call) {
      count += std::ranges::count_if(walks.after_call[call].tiles, [&](const HeapWalk::Tile& tile) {
        const std::optional<Index> write = history.write_at(tile.next - distance, call);
        return write && *write != tile.write && walks.agrees_with_header(history, *write, tile);
      });
    }
    if (count > most) walks.footer_distance = distance;
    most = std::max(most, count);
  }
}

// The links of a free block are at the distances from its header at which the allocator ever
// writes an address or NULL, in a block that is free or is just being handed out.
void find_link_fields(const History& history, HeapWalks& walks) {
  constexpr std::uint64_t kFurthestLink = 32;
  std::set<std::uint64_t>& fields = walks.link_fields;
  for (const Access& write : history.accesses()) {
    if (write.kind != Access::Kind::kWrite || write.call >= walks.after_call.size() ||
        write.size < 4 || write.size > 8)
      continue;
    const HeapWalk::Tile* const tile = walks.after_call[write.call].tile_around(write.address);
    if (tile == nullptr || (tile->held != nullptr && tile->held->from != write.call)) continue;
    const std::uint64_t field = write.address - tile->header;
    if ((*write.value == 0 || history.is_address(*write.value)) && field != 0 &&
        field < walks.header_bytes + 2 * write.size && field <= kFurthestLink &&
        (write.address != walks.footer_of(*tile) || *write.value != tile->header))
      fields.insert(field);
  }
  // A link that is never written is known by being read.
  for (const Access& read : history.accesses()) {
    if (read.kind != Access::Kind::kRead || fields.size() != 1 || read.call == 0 ||
        read.call > walks.after_call.size())
      continue;
    const HeapWalk::Tile* const tile = walks.after_call[read.call - 1].tile_around(read.address);
    if (tile != nullptr && tile->held == nullptr && read.address != walks.footer_of(*tile) &&
        read.address - tile->header >= walks.header_bytes &&
        read.address - tile->header < walks.header_bytes + 2 * read.size)
      fields.insert(read.address - tile->header);
  }
}

}  // namespace

std::uint64_t HeapWalks::header_before(std::uint64_t address, std::size_t call) const {
  while (call-- > 0) {
    const HeapWalk::Tile* const tile = after_call[call].tile_around(address);
    if (tile != nullptr && is_start_of(address, *tile)) return tile->header;
  }
  return address;
}

bool HeapWalks::agrees_with_header(const History& history, Index write,
                                   const HeapWalk::Tile& tile) const {
  const Access& word = history[write];
  return word.kind == Access::Kind::kWrite && word.size <= 8 &&
         (*word.value == tile.header ||
          size_in(*word.value) == size_in(*history[tile.write].value));
}

const HeapWalk::Tile* HeapWalk::tile_around(std::uint64_t address) const {
  const auto after = std::ranges::upper_bound(tiles, address, {}, &Tile::header);
  return after == tiles.begin() || address >= std::prev(after)->next ? nullptr : &*std::prev(after);
}

std::optional<HeapWalks> walk_heaps(const History& history) {
  const Recording& recording = history.recording();
  HeapWalks layout;
  if (!recording.is_list_heap || !find_header(history, layout)) return std::nullopt;
  // Of the ways to read a size, the one is taken by which live blocks most often lead on to
  // another.
  std::optional<HeapWalks> best;
  std::size_t most_joints = 0;
  const std::uint64_t header = layout.header_bytes;
  constexpr std::pair<std::uint64_t, unsigned> kFlags[] = {{7, 0}, {3, 0}, {0, 0},
                                                           {0, 1}, {0, 2}, {0, 3}};
  for (const auto& [mask, shift] : kFlags) {
    for (const std::uint64_t uncounted : {std::uint64_t{0}, header, header + layout.word_bytes}) {
      HeapWalks walks{header, layout.word_bytes, mask, shift, uncounted};
      const std::uint64_t start = first_header(history, walks);
      std::size_t joints = 0;
      for (std::size_t call = 0;
           call < recording.calls.size() && recording.calls[call].has_returned; ++call) {
        const bool has_begun = call >= recording.blocks[0].from || number_at(history, start, call);
        const HeapWalk& found = walks.after_call.emplace_back(
            has_begun ? walk(history, walks, start, call) : HeapWalk());
        joints += std::ranges::count_if(found.tiles, [&](const HeapWalk::Tile& tile) {
          return tile.held != nullptr &&
                 (found.end == HeapWalk::End::kSound || &tile != &found.tiles.back());
        });
      }
      if (best && joints <= most_joints) continue;
      best = std::move(walks);
      most_joints = joints;
    }
  }
  if (!best) return std::nullopt;
  find_footers(history, *best);
  find_link_fields(history, *best);
  return best;
}

}  // namespace buddylab
