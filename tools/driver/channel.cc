#include "tools/driver/channel.h"

#include <linux/filter.h>
#include <linux/seccomp.h>
#include <sys/prctl.h>
#include <sys/uio.h>
#include <unistd.h>
#include <valgrind/valgrind.h>

#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <utility>

#include "tools/driver/probe.h"
#include "tools/driver/wire.h"

// The code of a counting build adds to this; see tools/submission/build/counting.h.
__thread std::uint32_t buddylab_instructions;

// std::cout and its flush(), if the submission is C++. Once it is told not to keep in step with C's
// streams, it has a buffer of its own.
[[gnu::weak]] extern void* cxx_output __asm__("_ZSt4cout");
[[gnu::weak]] void flush_cxx_stream(void** stream) __asm__("_ZNSo5flushEv");

// A debugger sets a breakpoint here.
extern "C" [[gnu::noinline]] void buddylab_failing_call_is_next() { asm volatile(""); }

namespace buddylab::channel {
namespace {

wire::Preamble preamble;
wire::RecordHeader header;
std::byte* request_bytes;
// A duplicate of standard output, which survives if the submission closes that.
int record_descriptor;

void require(bool condition, const char* action) {
  if (condition) return;
  std::perror(action);
  _exit(125);
}

void* receive(void* buffer, std::size_t size) {
  require(buffer != nullptr, "allocate the request");
  for (std::size_t done = 0; done < size;) {
    const ssize_t count = read(STDIN_FILENO, static_cast<char*>(buffer) + done, size - done);
    require(count > 0, "read the request");
    done += static_cast<std::size_t>(count);
  }
  return buffer;
}

void* receive(std::size_t size) { return receive(std::malloc(size + 1), size); }

void send(const void* record, std::size_t size) {
  if (preamble.records_before_failing_call != 0) {
    if (++header.index == preamble.records_before_failing_call) buddylab_failing_call_is_next();
    return;
  }
  header.size = static_cast<std::uint32_t>(size);
  header.instructions = std::exchange(buddylab_instructions, 0);
  const iovec parts[] = {{&header, sizeof header}, {const_cast<void*>(record), size}};
  require(writev(record_descriptor, parts, 2) == static_cast<ssize_t>(sizeof header + size),
          "report");
  ++header.index;
}

// Reads the request, installs the seccomp filter, and sends the empty record that means "ready". It
// is called from .preinit_array, which runs before any constructor of the submission.
void open_channel(int /*argc*/, char** /*argv*/, char** /*environment*/) {
  receive(&preamble, sizeof preamble);
  header.marker = preamble.marker;
  const sock_fprog filter{static_cast<unsigned short>(preamble.filter_bytes / sizeof(sock_filter)),
                          static_cast<sock_filter*>(receive(preamble.filter_bytes))};
  request_bytes = static_cast<std::byte*>(receive(preamble.request_bytes));
  record_descriptor = dup(STDOUT_FILENO);
  require(record_descriptor >= 0 && close(STDIN_FILENO) == 0, "open the channel");
  require(filter.len == 0 || prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &filter, 0, 0) == 0,
          "apply seccomp");
  if (preamble.records_before_failing_call != 0) std::setvbuf(stdout, nullptr, _IONBF, 0);
  probe::start(preamble.probe, send);
  send(nullptr, 0);
}

[[gnu::used, gnu::section(".preinit_array")]] auto* const kBeforeConstructors = open_channel;

}  // namespace

std::span<const std::byte> request() {
  return {request_bytes, static_cast<std::size_t>(preamble.request_bytes)};
}

void report(const void* record, std::size_t size) {
  probe::call_checker();
  // Where C++'s library is linked but its streams are never set up, `cout` is all zeros.
  if (&cxx_output != nullptr && cxx_output != nullptr) flush_cxx_stream(&cxx_output);
  std::fflush(stdout);
  probe::send_events();
  send(record, size);
}

}  // namespace buddylab::channel

// A submission's calls of memcpy are redirected here when it is linked. What the real memcpy does
// with overlapping bytes depends on the CPU, and a grade must not.
extern "C" void* buddylab_memcpy(char* to, const char* from, std::size_t size) {
  if (to != from && to < from + size && from < to + size) {
    VALGRIND_PRINTF_BACKTRACE("Overlapping memcpy\n");
  }
  return std::memmove(to, from, size);
}

// In a counting build, a submission's calls of memcpy, memmove and memset are redirected to these.
// The C library picks its code by the processor, so each is charged as a plain loop that goes 16
// bytes at a time.
extern "C" void* buddylab_counted_memmove(void* to, const void* from, std::size_t size) {
  buddylab_instructions += static_cast<std::uint32_t>(10 + size / 16 * 5);
  return std::memmove(to, from, size);
}

extern "C" void* buddylab_counted_memcpy(void* to, const void* from, std::size_t size) {
  return buddylab_counted_memmove(to, from, size);
}

extern "C" void* buddylab_counted_memset(void* to, int byte, std::size_t size) {
  buddylab_instructions += static_cast<std::uint32_t>(10 + size / 16 * 4);
  return std::memset(to, byte, size);
}
