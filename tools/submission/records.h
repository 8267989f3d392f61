#pragma once

#include <functional>
#include <string>
#include <string_view>

#include "tools/driver/wire.h"

namespace buddylab {

// Picks a driver's records out of its output, in whatever pieces that arrives. The rest is what the
// submission printed, and may be anything.
class RecordReader {
 public:
  enum class State { kReading, kFlooded, kGarbled };
  // Gets a record and what was printed since the last one. Returns false if it makes no sense.
  using Take = std::function<bool(std::string_view record, std::string_view printed)>;

  // `most_printed` is between two records; sixteen times that is allowed in all.
  RecordReader(const wire::Marker& marker, std::size_t most_printed, Take take);

  State feed(std::string_view bytes);
  // What was printed after the last record.
  std::string_view rest() const { return pending_; }

 private:
  std::string marker_;
  std::size_t most_printed_;
  Take take_;
  std::string pending_;
  std::size_t searched_ = 0;  // No marker starts before this.
  std::size_t printed_ = 0;
  std::uint32_t next_index_ = 0;
  State state_ = State::kReading;
};

}  // namespace buddylab
