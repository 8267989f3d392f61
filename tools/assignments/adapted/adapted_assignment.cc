#include "tools/assignments/adapted/adapted_assignment.h"

#include <fmt/core.h>
#include <algorithm>
#include <bit>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "golden/suites/files.h"
#include "golden/transcript/cases.h"
#include "support/files/paths.h"
#include "support/text/template.h"
#include "support/text/text.h"
#include "tools/assignments/adapted/cases.h"
#include "tools/assignments/buddy_course/buddy_course.h"
#include "tools/assignments/handout_files.h"
#include "tools/driver/wire.h"
#include "tools/engines/data/definition.h"
#include "tools/engines/programs/program_checks.h"
#include "tools/engines/programs/program_failure.h"
#include "tools/engines/traces/any/any_checks.h"
#include "tools/engines/traces/exact/exact_checks.h"
#include "tools/grader/check_spec.h"
#include "tools/grader/course.h"
#include "tools/submission/build/build_error.h"
#include "tools/submission/find/sources.h"
#include "tools/submission/find/submission.h"
#include "tools/submission/interface.h"
#include "tools/submission/settings.h"

namespace buddylab {
namespace {

using Judging = Definition::Judging;

Interface whole_interface(const Definition& definition) {
  Interface interface = definition.interface_for(definition.files[0], definition.usual);
  for (const std::string& file : std::span(definition.files).subspan(1))
    interface.other_entries.push_back(lower(stem_of(file)));
  return interface;
}

// What a student needs to know to build the same program. It is empty if nothing is unusual.
std::string describe_build(const Definition::Edition& edition) {
  if (edition.name.empty()) return edition.bits == 32 ? "It was built as 32-bit code." : "";
  std::string macros;
  for (const std::string& flag : edition.flags) {
    if (flag.starts_with("-D")) macros += (macros.empty() ? ", with " : " ") + flag;
  }
  return fmt::format("It was built as the {} edition: {}-bit code{}.", edition.name, edition.bits,
                     macros);
}

class AdaptedAssignment final : public Assignment {
 public:
  AdaptedAssignment(AssignmentData data, Definition definition)
      : Assignment(std::move(data), whole_interface(definition)),
        definition_(std::move(definition)) {}

  std::vector<std::string> part_names() const override {
    if (definition_.files.size() == 1) return {""};
    std::vector<std::string> names = interface().other_entries;
    names.insert(names.begin(), interface().entry);
    return names;
  }

  Part part_of(const Submission& submission, const std::string& name) const override {
    const std::string& file =
        name.empty() ? definition_.files[0]
                     : *std::ranges::find(definition_.files, name, [](const std::string& each) {
                         return lower(stem_of(each));
                       });
    Part part{submission, definition_.interface_for(file, definition_.usual)};
    std::erase_if(part.submission.files, [&](const auto& each) {
      return each.first != submission.entry &&
             std::ranges::count(definition_.ignored_files, lower(name_of(each.first)), lower) > 0;
    });
    // Each of several allocators defines the same functions, so only its name can tell which is
    // which.
    if (!name.empty() && submission.entry.empty()) {
      std::erase_if(part.submission.files, [&](const auto& each) {
        return !part.interface.is_entry(each.first) &&
               holds_allocator(each.first, each.second, interface());
      });
      if (std::ranges::none_of(part.submission.files, [&](const auto& each) {
            return part.interface.is_entry(each.first);
          }))
        throw BuildError("The submission has no " + file + ".");
    }
    const Definition::Edition& edition = definition_.edition_of(part.submission, part.interface);
    if (edition.is_refused)
      throw AmbiguousSubmission(fmt::format(
          "The submission is written for another edition of {}, which is not graded here: {}.",
          definition_.name, edition.name));
    part.interface = definition_.interface_for(file, edition);
    part.note = describe_build(edition);
    part.doubt = edition.doubt;
    part.is_edition_guessed = !definition_.editions.empty();
    return part;
  }

  std::vector<Case> read_cases(const Files& files, const std::string& folder) const override {
    return read_adapted_cases(definition_, files, folder);
  }

  std::vector<std::string> packages() const override {
    const bool has_32_bits =
        definition_.usual.bits == 32 ||
        std::ranges::count(definition_.editions, 32, &Definition::Edition::bits) > 0;
    if (has_32_bits) return {"g++", "gcc-multilib", "qemu-user"};
    return {"g++"};
  }

  Plan plan(const Course& course) const override {
    if (definition_.judge == Judging::kExact)
      return exact_placement_plan(definition_, course,
                                  read_cases(files_under(suite_files(), "exact_placement"), ""));
    Plan plan = definition_.judge == Judging::kBuddy ? buddy_course_plan(definition_, course)
                                                     : any_placement_plan(definition_, course);
    plan.add(program_checks(definition_, course));
    // No test program gets far without a block.
    for (Gate& gate : std::span(plan.gates).first(1))
      gate.explains = [](const CheckRun& run) {
        return run.outcome.record.type() == typeid(BuiltTest);
      };
    return plan;
  }

  // Students get the assignment's own files and its public cases, and test with buddylab itself.
  Files handout_tests(const Course& course) const override {
    Files files;
    for (const auto& [path, text] : definition_.code) files["tests/" + path] = text;
    files["tests/assignment.toml"] = data().suite.at("assignment.toml");
    for (const Case& test : course.cases) {
      if (course.is_public(test)) files["tests/" + test.file] = course.files.at(test.file);
    }
    for (const std::string& file : definition_.files) {
      if (!data().starter.contains(file)) files[file] = "// Your allocator. See TASK.md.\n";
    }
    std::vector<std::string> sources = definition_.files;
    for (const auto& [path, text] : data().starter) {
      if (is_source(path) && std::ranges::count(sources, path) == 0) sources.push_back(path);
    }
    const BuildSettings& build = course.rubric.build;
    const TemplateData values = {{"files", join(sources, " ")},
                                 {"flags", join(interface().adapter->flags, " ") +
                                               (definition_.usual.bits == 32 ? " -m32" : "")},
                                 {"c_flags", join(build.c_flags, " ")},
                                 {"cxx_flags", join(build.cxx_flags, " ")},
                                 {"heap_order", std::bit_width(definition_.usual.heap_bytes - 1)},
                                 {"alignment_order", std::countr_zero(definition_.usual.alignment)},
                                 {"has_realloc", !definition_.functions.realloc.empty()},
                                 {"is_exact", definition_.judge == Judging::kExact},
                                 {"is_buddy", definition_.judge == Judging::kBuddy},
                                 {"min_order", definition_.buddy.rules.min_order},
                                 {"has_programs", definition_.judge == Judging::kPrograms}};
    for (const std::string name : {"Makefile", "README.md"})
      files[name] = render_template(adapted_handout_files(), name + ".in", values);
    return files;
  }

 private:
  Definition definition_;
};

// What the task of a built-in assignment needs to know of its definition.
TemplateData task_values(const Definition& definition) {
  std::vector<std::string> alignments;
  alignments.reserve(definition.placement.alignments.size());
  for (const std::uint64_t alignment : definition.placement.alignments)
    alignments.push_back(std::to_string(alignment));
  TemplateData values = {{"heap_bytes", definition.usual.heap_bytes},
                         {"alignments", join(alignments, ", ")}};
  for (const std::string& policy : definition.placement.policies) values[policy] = true;
  return values;
}

// The judge's own rubric, less the rules that the definition lifts.
std::string weights_for(const Definition& definition) {
  // In the order of Judging. Each ends in its [checks].
  constexpr const char* kWeights[] = {"any_placement/rubric.toml", "exact_placement/rubric.toml",
                                      "test_programs/rubric.toml", "buddy_course/rubric.toml"};
  std::string weights = suite_files().at(kWeights[static_cast<int>(definition.judge)]);
  if (definition.may_use_library) weights += "'rules/allocation'.enabled = false\n";
  if (definition.heap == wire::HeapSource::kOwn)
    weights += "'rules/system-memory'.enabled = false\n";
  // A buddy course has a limit on variables only if it gives one.
  if (definition.judge == Judging::kBuddy && definition.usual.global_bytes == UINT64_MAX)
    weights += "'rules/globals'.enabled = false\n";
  return weights;
}

// `rubric` is the assignment's built-in one, on which a course's own builds.
std::shared_ptr<const Assignment> make(const Files& suite, Definition definition,
                                       const std::string& rubric) {
  AssignmentData data{.suite = suite,
                      .weights = weights_for(definition),
                      .starter = files_under(suite, "starter"),
                      .name = definition.name};
  data.suite["rubric.toml"] = rubric;
  data.suite.try_emplace("TASK.md",
                         "# " + definition.name + "\n\nYour course gives out the task itself.\n");
  return std::make_shared<AdaptedAssignment>(std::move(data), std::move(definition));
}

}  // namespace

std::shared_ptr<const Assignment> make_adapted_assignment(const Files& suite,
                                                          const std::string& folder,
                                                          const Rubric& own) {
  return make(suite, read_definition(suite, folder, own), "");
}

std::shared_ptr<const Assignment> make_built_in_adapted_assignment(const std::string& folder,
                                                                   const Rubric& own) {
  Files suite = files_under(suite_files(), folder);
  Definition definition = read_definition(suite, folder, own);
  suite["TASK.md"] = render_template(suite, "TASK.md", task_values(definition));
  return make(suite, std::move(definition), suite.at("rubric.toml"));
}

}  // namespace buddylab
