#include "tools/assignments/adapted/exact/build.h"

#include <fmt/core.h>

#include <bit>

#include "golden/model/model.h"
#include "golden/trace/edit.h"
#include "support/text.h"
#include "tools/grader/course.h"
#include "tools/submission/build_error.h"
#include "tools/submission/locate.h"

namespace buddylab {
namespace {

std::uint64_t size_of_header(const Definition::Header& header, const Program& program,
                             std::uint64_t pool) {
  for (const std::string& type : header.types) {
    for (const Object& object : program.objects()) {
      const std::optional<std::uint64_t> size = size_of_type(object, type);
      if (size > pool / 4)
        throw AmbiguousSubmission(fmt::format(
            "{} takes {} bytes, which is too much of a pool of {}.", type, *size, pool));
      if (size) return *size;
    }
  }
  if (header.types.empty()) return header.bytes;
  throw AmbiguousSubmission(
      "The sizes of the headers decide where each block belongs, and the submission defines none "
      "of these types: " +
      join(header.types, ", ") + ".");
}

}  // namespace

ExactBuild::ExactBuild(const Definition& definition, const Definition::Edition& edition,
                       const GradingContext& context)
    : program_(&context.program),
      geometry_{static_cast<std::uint8_t>(std::bit_width(edition.heap_bytes - 1)),
                static_cast<std::uint8_t>(std::countr_zero(edition.alignment))} {
  Interface interface = context.program.interface();
  interface.adapter = definition.interface_for(definition.files[0], edition).adapter;
  if (interface.adapter->flags != context.program.interface().adapter->flags) {
    own_program_ = std::make_unique<Program>(
        context.submission, interface, context.course.rubric.build, context.program.sandbox());
    program_ = own_program_.get();
  }
  using SizeZero = Definition::SizeZero;
  const Conventions conventions{
      .size_zero = definition.size_zero == SizeZero::kBlock      ? Conventions::SizeZero::kBlock
                   : definition.size_zero == SizeZero::kOnlyNull ? Conventions::SizeZero::kOnlyNull
                                                                 : Conventions::SizeZero::kEither,
      .used_header =
          size_of_header(definition.placement.used_header, *program_, edition.heap_bytes),
      .free_header = std::max<std::uint64_t>(
          1, size_of_header(definition.placement.free_header, *program_, edition.heap_bytes)),
      .arena_bytes = edition.heap_bytes};
  rules_ = {.model = find_model(edition.policy, conventions),
            .whitespace = context.course.rubric.whitespace,
            .fixes_addresses = true};
}

Trace ExactBuild::fitted(Trace trace) const {
  Step& init = *std::ranges::find(trace.steps, Op::kInit, &Step::op);
  init.initial_size = geometry_.initial_size;
  init.min_size = geometry_.min_size;
  return renamed(trace);
}

}  // namespace buddylab
