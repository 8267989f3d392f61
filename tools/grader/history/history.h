#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "tools/driver/wire.h"
#include "tools/grader/history/recording.h"
#include "tools/submission/inspect/backtrace.h"

namespace buddylab {

// Every read and write of a Recording, in order, each linked to the write before it at its address.
class History {
 public:
  using Index = std::size_t;  // Of an access.

  struct Access {
    // kCallersData is the caller's filling of a new block, after the call that returned it.
    enum class Kind { kRead, kWrite, kCallersData };
    Kind kind;
    std::size_t call;
    std::uint64_t address;
    std::uint64_t size;
    std::optional<std::uint64_t> value;  // For more than 8 bytes, the byte that fills them, if any.
    std::size_t site = 0;                // See stack_of().
    std::optional<Index> previous;       // The write that it reads, or that it replaces.
  };

  // Bytes that still hold what one write put there.
  struct Stretch {
    std::uint64_t end;
    Index write;
  };
  using Memory = std::map<std::uint64_t, Stretch>;  // By the address of the first byte.

  // `after_call` is given the index of each call, once memory() is as that call left it.
  explicit History(const Recording& recording,
                   const std::function<void(const History&, std::size_t)>& after_call = {});

  const Recording& recording() const { return recording_; }
  const std::vector<Access>& accesses() const { return accesses_; }
  const Access& operator[](Index index) const { return accesses_[index]; }
  const Memory& memory() const { return memory_; }
  // The first access of a call, and the one after its last. The caller's data is not among them.
  std::pair<Index, Index> accesses_of(std::size_t call) const { return ranges_[call]; }
  // The write whose value the word at `address` holds after a call.
  std::optional<Index> write_at(std::uint64_t address, std::size_t call) const;
  // The address in a word after a call, if the allocator wrote it there. NULL is 0.
  std::optional<std::uint64_t> link_at(std::uint64_t address, std::size_t call) const;
  // The first call that made too many accesses for all of them to be known, if any did.
  std::optional<std::size_t> first_gap() const { return first_gap_; }

  // The line that made an access, and then the line of each caller.
  std::vector<StackFrame> stack_of(const Access& access) const;
  // The same, without the functions that only read or write a word for their callers.
  std::vector<StackFrame> deciding_frames(const Access& access) const;

  bool is_on_stack(std::uint64_t address) const;
  bool is_outside_heap(const Access& access) const;
  // The live block that an access touches, unless it is the one that its call was passed.
  const Recording::HeldBlock* block_of(const Access& access) const;
  // Whether a read is of the block that realloc was passed, which it may have to copy.
  bool is_copying(const Access& read) const;
  // Whether a number is the address of something in or near the allocator's memory.
  bool is_address(std::uint64_t value) const;
  // An address as its distance from the start of the heap.
  std::int64_t offset_of(std::uint64_t address) const;
  // The global or static variable at an address, such as "lists+8", or an empty string. A variable
  // that serves as the heap has no name here.
  std::string variable_at(std::uint64_t address) const;

 private:
  // A place in the code, and the site from which its function was called.
  struct Site {
    std::uint32_t place;
    std::size_t caller;
    auto operator<=>(const Site&) const = default;
  };

  void find_layout();
  void add_call(std::size_t call);
  void add_copy(const wire::Event& copy, Access write);
  void add(Access access);
  std::size_t site_of(Site site);

  const Recording& recording_;
  std::vector<Access> accesses_;
  std::vector<std::pair<Index, Index>> ranges_;
  // The writes of single words, by the address at which they start, and all the longer ones.
  std::map<std::uint64_t, std::vector<Index>> word_writes_;
  std::vector<Index> long_writes_;
  Memory memory_;
  std::vector<Site> sites_{{0, 0}};  // The first stands for the driver.
  std::map<Site, std::size_t> site_indices_;
  std::optional<std::size_t> first_gap_;
  std::uint64_t executable_ = 0;
  std::uint64_t stack_ = 0;
  std::uint64_t origin_ = 0;           // Where offsets count from.
  std::set<std::uint64_t> megabytes_;  // Those in which the allocator has anything.
};

}  // namespace buddylab
