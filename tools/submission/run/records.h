#pragma once

// Separates a driver's records from what the submission prints, since both share standard output.
//
// Every record starts with a random marker (see wire.h). The reader collects the output, which may
// arrive in pieces of any size, and searches it for that marker. Whatever comes before the marker
// was printed by the submission. Once the whole record has arrived, the reader hands over both and
// drops them from its buffer. Records are numbered, so a lost or repeated one is noticed.

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "tools/driver/wire.h"

namespace buddylab {

// Reads the output of one driver process.
class RecordReader {
 public:
  // Reading stops for good at kFlooded (the submission printed too much) or kGarbled (a record had
  // a bad header, or was rejected by Take).
  enum class State { kReading, kFlooded, kGarbled };
  // Called with each record and what was printed since the previous one. Returns false to reject
  // the record.
  using Take = std::function<bool(std::string_view record, std::string_view printed)>;

  // The submission may print `most_printed` bytes between two records, and sixteen times that
  // in all.
  RecordReader(const wire::Marker& marker, std::size_t most_printed, Take take);

  State feed(std::string_view bytes);
  // What was printed after the last record.
  std::string_view rest() const { return pending_; }
  // The RecordHeader::instructions of each record.
  const std::vector<std::uint32_t>& instructions() const { return instructions_; }

 private:
  std::string marker_;
  std::size_t most_printed_;
  Take take_;
  std::string pending_;
  std::vector<std::uint32_t> instructions_;
  std::size_t searched_ = 0;  // No marker starts before this offset in `pending_`.
  std::size_t printed_ = 0;
  std::uint32_t next_index_ = 0;
  State state_ = State::kReading;
};

}  // namespace buddylab
