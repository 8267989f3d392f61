#include "tools/classroom/outside_code.h"

#include <fmt/core.h>

#include <optional>

#include "support/error.h"
#include "support/text/encoding.h"
#include "support/text/text.h"
#include "tools/classroom/download/download.h"
#include "tools/classroom/similarity/code_sample.h"
#include "tools/classroom/similarity/published.h"
#include "tools/sandbox/sandbox.h"

namespace buddylab {
namespace {

using Origin = CodeSample::Origin;

std::vector<CodeSample> read_earlier_work(const std::string& path, const Course& course) {
  const Interface& interface = course.assignment->interface();
  std::vector<CodeSample> samples;
  const auto add = [&](const std::string& name, const Submission& submission) {
    if (Files code = own_code_of(submission, {}, course); !code.empty())
      samples.push_back({Origin::kEarlierStudent, printable(name), std::move(code)});
  };
  std::optional<Download> download;
  try {
    download.emplace(path, "", interface, std::set<std::string>(),
                     GitOptions{find_program("git").has_value()});
  } catch (const InputError&) {
    add(path, load_submission(path, interface));
    return samples;
  }
  for (const Upload& upload : download->uploads()) {
    try {
      add(fmt::format("{} in {}", upload.id, path), download->load(upload));
    } catch (const InputError&) {
      continue;  // The run says how many were read.
    }
  }
  return samples;
}

}  // namespace

std::vector<CodeSample> read_outside_code(const std::vector<std::string>& earlier,
                                          const Course& course, Notices& notices) {
  std::vector<CodeSample> samples;
  Submission solution;
  for (const auto& [path, bytes] : course.solution) solution.files[path] = decode_text(bytes);
  if (Files code = own_code_of(solution, {}, course); !code.empty())
    samples.push_back({Origin::kModel, "the suite's solution", std::move(code)});
  for (const std::string& path : earlier) {
    std::vector<CodeSample> found = read_earlier_work(path, course);
    if (found.empty())
      throw InputError(
          fmt::format("--earlier {}: it has no allocator for {}", path, course.assignment_name()));
    notices.push_back({Notice::Topic::kRun,
                       printable(fmt::format("{} has {}, compared with the class's and not graded.",
                                             path, counted(found.size(), "earlier allocator")))});
    std::ranges::move(found, std::back_inserter(samples));
  }
  for (const auto& [path, text] : published_allocators())
    samples.push_back({Origin::kModel, "buddylab's public " + path, {{path, text}}});
  return samples;
}

}  // namespace buddylab
