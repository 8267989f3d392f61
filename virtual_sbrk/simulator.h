#pragma once

#include <cstddef>
#include <cstdint>

namespace buddylab {

// What new heap bytes hold when sbrk hands them out.
enum class Fill : std::uint8_t {
  kNone,  // Whatever was there: zeros at first, old contents after a shrink.
  kZero,  // Always zeros: a shrink clears the bytes that it gives back.
  kJunk,  // Non-zero bytes. A growth of over 16 MiB gets them in its first and last MiB only.
};

// Writes what Fill::kJunk puts at the offsets from `from` up to `to` of a heap.
void write_junk(std::byte* heap, std::size_t from, std::size_t to);

struct SimulatorOptions {
  // Address space; it costs nothing until touched.
  std::size_t capacity = std::size_t{1} << (sizeof(void*) > 4 ? 38 : 30);
  Fill fill = Fill::kNone;
  std::size_t slack = std::size_t{1} << 16;  // Bytes on each side of the heap that do not fault.
  std::size_t skew = 0;                      // How far past a page boundary the heap starts.
  // Tells Valgrind that the slack is uninitialised, not off limits. What is written there before
  // sbrk grants it then still counts as written afterwards.
  bool open_slack = false;
  // Where the heap should start, if that is not 0 and the place is free. It is a page boundary.
  std::uintptr_t address = 0;
};

// Simulates a program break inside a range of reserved address space. It tells Valgrind and ASan
// that the bytes outside the heap must not be touched, and tells Valgrind that new bytes are
// uninitialised.
//
// If the system will not reserve `capacity` bytes, the request is halved until it will, and
// capacity() gives the result.
class Simulator {
 public:
  // Makes virtual_sbrk serve this thread from `simulator` until the end of the scope. Outside any
  // such scope, virtual_sbrk uses one simulator with the default options.
  class Use {
   public:
    explicit Use(Simulator& simulator);
    ~Use();
    Use(const Use&) = delete;
    Use& operator=(const Use&) = delete;

   private:
    Simulator* previous_;
  };

  static constexpr std::size_t kNoLimit = SIZE_MAX;

  explicit Simulator(const SimulatorOptions& options = {});
  ~Simulator();
  Simulator(const Simulator&) = delete;
  Simulator& operator=(const Simulator&) = delete;

  // The contract is that of virtual_sbrk.
  void* sbrk(std::int32_t increment);

  // Refuses to let the heap grow beyond `bytes` in all.
  void set_limit(std::size_t bytes) { limit_ = bytes; }
  std::size_t limit() const { return limit_; }
  // Lets the next `growths` requests for growth through, and refuses the one after them. Later
  // requests are not affected.
  void refuse_after(std::size_t growths) { refused_growth_ = growths_ + growths + 1; }

  // The address to pass as `heapstart`.
  std::byte* start() const { return start_; }
  std::size_t capacity() const { return options_.capacity; }
  // The bytes from start() to the break: now, and at their most.
  std::size_t size() const { return size_; }
  std::size_t peak() const { return peak_; }
  // How many requests for growth were made, and how many of them were refused.
  std::size_t growths() const { return growths_; }
  std::size_t refusals() const { return refusals_; }

 private:
  void forbid(std::byte* from, std::byte* to) const;
  bool grow(std::size_t bytes);
  void shrink(std::size_t bytes);
  std::byte* end_of_pages(std::size_t size) const;
  bool commit(std::size_t size);
  void fill(std::size_t bytes);

  SimulatorOptions options_;
  std::byte* mapping_ = nullptr;
  std::size_t mapping_size_ = 0;
  std::byte* start_ = nullptr;
  std::byte* committed_ = nullptr;  // The end of the pages that can be touched.
  std::size_t size_ = 0;
  std::size_t peak_ = 0;
  std::size_t limit_ = kNoLimit;
  std::size_t growths_ = 0;
  std::size_t refusals_ = 0;
  std::size_t refused_growth_ = 0;  // The number of the request to refuse, from 1; 0 for none.
};

}  // namespace buddylab
