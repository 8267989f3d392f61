#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <optional>

#include "golden/model/model.h"
#include "golden/trace/step.h"
#include "golden/trace/trace.h"

namespace buddylab {

// The arguments of init.
struct Geometry {
  std::uint8_t initial_size;
  std::uint8_t min_size;
  // How far into its pool the first payload lies. That tells where a pool of the allocator's own
  // is.
  std::uint64_t first_payload = 0;
};

// Writes a trace call by call, and follows it with a model, so that each call can be chosen by what
// the heap holds at that point. Blocks are known by their offset in the arena.
class TraceBuilder {
 public:
  TraceBuilder(ModelFactory make_model, Geometry geometry);
  TraceBuilder(const TraceBuilder& other);

  // Valid calls, which may still fail for lack of room.
  std::optional<Model::Offset> malloc(std::uint64_t size);
  void free(Model::Offset block);
  std::optional<Model::Offset> realloc(Model::Offset block, std::uint64_t size);
  // Any other step. The model does not follow it, so it must change no block, or be the last that
  // does.
  void add(Step step);
  void info() { add({.op = Op::kInfo}); }

  // The largest size for which malloc, or realloc of `block`, would succeed now. 0 if there is
  // none.
  std::uint64_t largest_request(std::optional<Model::Offset> block = std::nullopt) const;

  std::uint64_t arena_bytes() const { return std::uint64_t{1} << trace_.init().initial_size; }
  // The variable of each live block.
  const std::map<Model::Offset, Name>& live() const { return live_; }
  const Model& model() const { return *model_; }
  const Trace& trace() const { return trace_; }

 private:
  std::unique_ptr<Model> model_;
  std::map<Model::Offset, Name> live_;
  Trace trace_;
};

}  // namespace buddylab
