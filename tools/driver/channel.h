#pragma once

#include <cstddef>
#include <span>

// A driver's link to the grader. By the time any code of the submission runs, even a constructor,
// the request has been read and the process has lost its access to files.
namespace buddylab::channel {

// The bytes of the grader's request.
std::span<const std::byte> request();

// Sends one record to the grader. It first flushes standard output, so that whatever the submission
// has printed arrives before the record.
void report(const void* record, std::size_t size);

template <class Record>
void report(const Record& record) {
  report(&record, sizeof record);
}

}  // namespace buddylab::channel
