#include "tools/engines/traces/explain/overwrite.h"

#include "tools/driver/wire.h"
#include "tools/submission/run/driver_session.h"

namespace buddylab {
namespace {

using wire::Event;

// A write to one byte. `source` is the address that the byte was copied from, if it was.
struct Write {
  std::size_t time;
  std::uint32_t place;
  std::uint64_t start;  // Of all the bytes that were written with it.
  std::optional<std::uint64_t> source;
};

// The last write to `address` before the event at index `before`.
std::optional<Write> last_write(const CallProfile& call, std::uint64_t address,
                                std::size_t before) {
  for (std::size_t i = before; i-- > 0;) {
    const Event& event = call[i];
    const bool writes = event.kind == Event::Kind::kStore || event.kind == Event::Kind::kCopy ||
                        event.kind == Event::Kind::kFill;
    const std::uint64_t within = address - event.address;
    if (!writes || within >= event.size) continue;
    Write write{i, event.code, event.address};
    if (event.kind == Event::Kind::kCopy) write.source = event.detail + within;
    // A loop that copies shows as a load, and then a store of the same size somewhere else.
    std::size_t load = i == 0 ? 0 : i - 1;
    while (load > 0 && !call[load].is_access()) --load;
    if (event.kind == Event::Kind::kStore && call[load].kind == Event::Kind::kLoad &&
        call[load].size == event.size && call[load].address != event.address) {
      write.source = call[load].address + within;
    }
    return write;
  }
  return std::nullopt;
}

// Whether, just before `time`, `address` holds the byte that was at `original` when the call began.
bool holds(const CallProfile& call, std::uint64_t address, std::size_t time,
           std::uint64_t original) {
  while (const std::optional<Write> write = last_write(call, address, time)) {
    if (!write->source) return false;
    address = *write->source;
    time = write->time;
  }
  return address == original;
}

}  // namespace

Overwrite explain_lost_byte(const CallProfile& call, Move move, std::uint64_t index) {
  constexpr int kMostWritesFollowed = 16;
  const std::uint64_t original = move.from + index;
  Overwrite result{Overwrite::Kind::kNotCopied};
  std::uint64_t address = move.to + index;
  // Follow the copies backwards, looking at each address for a write that replaced the right byte.
  std::optional<Write> latest = last_write(call, address, call.size());
  for (int copies = 0; latest && copies < kMostWritesFollowed; ++copies) {
    std::optional<Write> write = latest;
    for (int i = 0; write && i < kMostWritesFollowed;
         ++i, write = last_write(call, address, write->time)) {
      const bool is_right = write->source && holds(call, *write->source, write->time, original);
      if (is_right || !holds(call, address, write->time, original)) continue;
      // A block that stays where it is may be copied onto itself, which changes nothing.
      if (address != move.to + index) return {Overwrite::Kind::kSourceOverwritten, write->place};
      // If this write is a copy, it may be innocent, and its source may have been overwritten in
      // turn.
      const bool is_the_move =
          call[write->time].kind == Event::Kind::kCopy && write->start == move.to;
      result = {is_the_move ? Overwrite::Kind::kWrongSource : Overwrite::Kind::kStrayWrite,
                write->place};
      break;
    }
    if (!latest->source) break;
    if (copies == 0 && result.kind == Overwrite::Kind::kNotCopied) {
      // A copy from the right place is right. What spoilt its source was not seen, as happens if
      // the C library wrote it.
      result = *latest->source != original ? Overwrite{Overwrite::Kind::kWrongSource, latest->place}
               : move.from == move.to      ? Overwrite{Overwrite::Kind::kStrayWrite}
                                           : Overwrite{Overwrite::Kind::kSourceOverwritten};
    }
    address = *latest->source;
    latest = last_write(call, address, latest->time);
  }
  return result;
}

Overwrite explain_damaged_byte(const CallProfile& call, std::uint64_t address,
                               std::optional<Move> move) {
  const std::optional<Write> write = last_write(call, address, call.size());
  if (!write) return {Overwrite::Kind::kStrayWrite};  // A copy would have been seen.
  // Such a copy keeps the distance between the two blocks, perhaps by way of a temporary copy.
  const bool is_the_copy = move && move->from != move->to && write->source &&
                           holds(call, address, call.size(), address - move->to + move->from);
  return Overwrite{is_the_copy ? Overwrite::Kind::kCopyTooLong : Overwrite::Kind::kStrayWrite,
                   write->place};
}

}  // namespace buddylab
