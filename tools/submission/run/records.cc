#include "tools/submission/run/records.h"

#include <algorithm>
#include <cstring>

namespace buddylab {

RecordReader::RecordReader(const wire::Marker& marker, std::size_t most_printed, Take take)
    : marker_(marker.bytes, sizeof marker.bytes),
      most_printed_(most_printed),
      take_(std::move(take)) {}

RecordReader::State RecordReader::feed(std::string_view bytes) {
  if (state_ != State::kReading) return state_;
  pending_ += bytes;
  std::string_view text = pending_;
  for (;;) {
    const std::size_t found = text.find(marker_, searched_);
    // If no marker was found, the last few bytes may still be the start of one.
    searched_ = found != std::string_view::npos
                    ? found
                    : text.size() - std::min(text.size(), marker_.size() - 1);
    if (searched_ > most_printed_ || printed_ + searched_ > 16 * most_printed_) {
      state_ = State::kFlooded;
      break;
    }
    wire::RecordHeader header;
    if (found == std::string_view::npos || text.size() - found < sizeof header) break;
    std::memcpy(&header, text.data() + found, sizeof header);
    const std::string_view record = text.substr(found + sizeof header, header.size);
    const bool header_is_valid = header.index == next_index_ && header.size <= wire::kLargestRecord;
    if (header_is_valid && record.size() < header.size) break;
    instructions_.push_back(header.instructions);
    if (!header_is_valid || !take_(record, text.substr(0, found))) {
      state_ = State::kGarbled;
      break;
    }
    ++next_index_;
    printed_ += found;
    searched_ = 0;
    text.remove_prefix(found + sizeof header + header.size);
  }
  pending_.erase(0, pending_.size() - text.size());
  return state_;
}

}  // namespace buddylab
