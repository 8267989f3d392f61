#include "tests/tools/engines/doubling/doubling.h"

#include <fmt/core.h>
#include <optional>
#include <string>
#include <string_view>

#include "tests/tools/engines/doubling/embedded.h"
#include "tools/grader/check_spec.h"
#include "tools/grader/findings/cause.h"
#include "tools/grader/findings/failure.h"
#include "tools/grader/outcome.h"
#include "tools/submission/run/driver_session.h"
#include "tools/submission/run/plain_bytes.h"

namespace buddylab {
namespace {

struct Reply {
  std::optional<int> answer;  // There is none if the call did not return.
  DriverExit exit;
};

Reply ask(const Program& program, int number, const wire::ProbeSettings& probe = {}) {
  Reply reply;
  reply.exit = run_driver(program, {.request = std::string(bytes_of(number)),
                                    .probe = probe,
                                    .take = [&](std::string_view record, std::string_view) {
                                      reply.answer = from_bytes<int>(record);
                                      return 1.0;  // The next record may take one call's time.
                                    }});
  return reply;
}

Explanation explain(int number, const Reply& reply) {
  if (reply.answer) {
    return {fmt::format("`twice({})` returned {}.", number, *reply.answer),
            cause_about("unknown/{}", "twice")};
  }
  return {fmt::format("`twice({})` {}.", number, reply.exit.ending.description),
          cause_of_stop(reply.exit.ending, "twice")};
}

// With these two functions, the pipeline can tell unsteady code, and find where a call stopped.
class DoublingFailure : public Failure {
 public:
  DoublingFailure(const Program& built, int number, const Reply& reply)
      : Failure(explain(number, reply)), number_(number) {
    program = &built;
    if (!reply.answer) ending = reply.exit.ending;
  }

  bool happens_again() const override { return ask(*program, number_).answer != 2 * number_; }

  CallProfile watch(const wire::ProbeSettings& probe) const override {
    const Reply reply = ask(*program, number_, probe);
    return reply.answer || reply.exit.profiles.empty() ? CallProfile() : reply.exit.profiles.back();
  }

 private:
  int number_;
};

CheckSpec doubles(int number) {
  return {
      .name = fmt::format("basic/{}", number),
      .group = "basic",
      .description = fmt::format("It doubles {}.", number),
      .run = [number](const Grading& grading) {
        const Reply reply = ask(grading.program, number);
        if (reply.exit.ending.kind == Ending::Kind::kCutShort) return Outcome::out_of_time();
        if (reply.answer == 2 * number) return Outcome::passed();
        return Outcome::failed(std::make_shared<DoublingFailure>(grading.program, number, reply));
      }};
}

struct Doubling : Assignment {
  using Assignment::Assignment;
  Plan plan(const Course& /*course*/) const override { return {{doubles(2), doubles(7)}}; }
};

}  // namespace

std::shared_ptr<const Assignment> make_doubling_assignment(const Rubric& /*own*/) {
  const Files& files = doubling_files();
  // With these two in golden/suites/doubling/, this would be read_assignment_data("doubling").
  const AssignmentData data{
      .suite = {{"TASK.md", files.at("TASK.md")}, {"rubric.toml", files.at("rubric.toml")}}};
  return std::make_shared<Doubling>(
      data, Interface{.entry = "twice", .functions = {"twice"}, .driver = files.at("driver.o")});
}

}  // namespace buddylab
