#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <unordered_map>

#include "allocator/heap.h"
#include "golden/judge/info.h"
#include "golden/model/model.h"
#include "golden/replay/run.h"
#include "golden/trace/step.h"
#include "golden/trace/trace.h"

namespace buddylab {

// Arenas of more than 2^36 bytes are too large to have, and are not judged.
inline constexpr unsigned kLargestArena = 36;

struct Rules {
  ModelFactory model = nullptr;
  Whitespace whitespace = Whitespace::kTrailing;
};

// The first point at which a run breaks the rules.
struct Fault {
  enum class Kind {
    kStopped,   // The call did not return.
    kRefused,   // It failed, and had to succeed.
    kAccepted,  // It succeeded, and had to fail.
    kOutsideHeap,
    kOverlap,
    kOutOfOrder,
    kNotCopied,  // realloc did not carry the contents over.
    kDamaged,    // Some other live block's contents changed.
    kWrongInfo,
  };
  Kind kind;
  std::size_t step;
  std::string message;  // What happened and what was expected, without the step.
};

// Follows a run with the model. It goes by the addresses that were really passed and by whether
// sbrk really refused, so every legal layout is judged alike.
class Judge {
 public:
  struct Live {
    Model::Offset offset;
    Address address;
    std::uint64_t size;  // As requested.
    std::size_t step;
  };

  Judge(const Trace& trace, const Run& run, const Rules& rules);

  // Judges the steps before `end` that it has not judged yet, and stops after the first fault.
  std::optional<Fault> advance(std::size_t end = SIZE_MAX);

  // The heap as it should be now.
  std::vector<Block> blocks() const;
  const std::map<Model::Offset, Live>& live() const { return live_; }
  const Live* live_at(Address address) const;
  // What the trace calls the block that a step made, such as "block a".
  std::string name_block(std::size_t step) const;

 private:
  std::optional<Fault> judge(const Step& step, const Observation& seen);
  std::optional<Fault> judge_free(const Observation& seen);
  std::optional<Fault> judge_request(const Step& step, const Observation& seen);
  std::optional<Fault> judge_info() const;
  std::optional<Fault> judge_memory(const Observation& seen) const;
  std::optional<Fault> place(const Live& block, const Observation& seen);
  // Without a limit, sbrk refuses only absurd requests, and making one excuses nothing.
  bool refused(const Observation& seen) const { return limited_ && seen.refused != 0; }
  void forget(const Live& block);
  Fault fault(Fault::Kind kind, std::string message) const;

  const Trace& trace_;
  const Run& run_;
  Rules rules_;
  std::unique_ptr<Model> model_;
  std::map<Model::Offset, Live> live_;
  std::unordered_map<Address, Model::Offset> offsets_;
  std::size_t step_ = 0;
  bool limited_ = false;
  bool open_ = false;  // The rules say nothing about the rest of the run.
};

inline std::optional<Fault> judge(const Trace& trace, const Run& run, const Rules& rules) {
  return Judge(trace, run, rules).advance();
}

// The fault as a sentence that names its step and line.
std::string describe(const Trace& trace, const Fault& fault);

}  // namespace buddylab
